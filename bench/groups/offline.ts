import type { Agent } from "../../src/sandbox/agent.ts";
import type { HubAccess } from "../../src/sandbox/hub-payments.ts";
import { withHub } from "../hub-process.ts";
import type { Measure } from "../measure-table.ts";
import type { Rig } from "../rig.ts";
import { alternate, median } from "../rounds.ts";
import { checkHub, newTill, type Till, timeCardPayments, timeDrain } from "../till.ts";
import { withAgent } from "../with-agent.ts";

const MAX_RATIO_TO_NOTHING = 6;
const MAX_RATIO_WHEN_QUEUED = 1.2;
const MAX_DRAIN_RATIO = 1;
const QUEUED = 10_000;
const QUEUED_IN_WORDS = QUEUED.toLocaleString("en");
const WARMING_CALLS = 1000;
const ROUNDS = 9;
const CALLS_PER_ROUND = 100;

export async function measureOffline(rig: Rig): Promise<Measure[]> {
  return [
    ...(await withHub(rig, (hub) => againstNothing(rig, hub))),
    await withHub(rig, (hub) => withLongQueue(rig, hub)),
    await draining(rig),
  ];
}

async function againstNothing(rig: Rig, hub: HubAccess): Promise<Measure[]> {
  const [named, unnamed] = [await newTill(rig, hub), await newTill(rig, hub)];
  const { withId, withoutId, nothing } = await withAgent(named.offline, (namedAgent) =>
    withAgent(unnamed.offline, (unnamedAgent) =>
      withAgent(rig.bare, async (bareAgent) => {
        const contenders = (calls: number) => ({
          withId: async () => median(await timeCardPayments(namedAgent, named, { calls, withIds: true })),
          withoutId: async () => median(await timeCardPayments(unnamedAgent, unnamed, { calls, withIds: false })),
          nothing: async () => median(await timeNothing(bareAgent, calls)),
        });
        await alternate(1, contenders(WARMING_CALLS));
        return alternate(ROUNDS, contenders(CALLS_PER_ROUND));
      }),
    ),
  );
  await drainAndCheck(hub, [named, unnamed]);
  const goal = {
    unit: "µs",
    baseline: { name: "empty call", figure: micro(nothing) },
    atMost: MAX_RATIO_TO_NOTHING,
  } as const;
  return [
    { ...goal, name: "card payment, with a transactionId", purser: micro(withId) },
    { ...goal, name: "card payment, without one", purser: micro(withoutId) },
  ];
}

async function withLongQueue(rig: Rig, hub: HubAccess): Promise<Measure> {
  const [full, empty] = [await newTill(rig, hub), await newTill(rig, hub)];
  // In a process of its own, or the one that is measured would be 10,000 calls warmer than its rival.
  await timeFilling(full);
  const { long, none } = await withAgent(full.offline, (fullAgent) =>
    withAgent(empty.offline, async (emptyAgent) => {
      const round = async (agent: Agent, till: Till, calls: number): Promise<number> => {
        // Before both sides' rounds, so that both start after the same pause.
        await timeDrain(empty);
        return median(await timeCardPayments(agent, till, { calls, withIds: true }));
      };
      const contenders = (calls: number) => ({
        long: () => round(fullAgent, full, calls),
        none: () => round(emptyAgent, empty, calls),
      });
      await alternate(1, contenders(WARMING_CALLS));
      return alternate(ROUNDS, contenders(CALLS_PER_ROUND));
    }),
  );
  await drainAndCheck(hub, [full, empty]);
  return {
    name: `card payment, ${QUEUED_IN_WORDS} queued`,
    unit: "µs",
    purser: micro(long),
    baseline: { name: "none queued", figure: micro(none) },
    atMost: MAX_RATIO_WHEN_QUEUED,
  };
}

/** One round, since each side is already a sum of 10,000. Each starts in new processes, so neither is warm. */
async function draining(rig: Rig): Promise<Measure> {
  return withHub(rig, async (hub) => {
    const till = await newTill(rig, hub);
    const baseline = { name: "accepting", figure: await timeFilling(till) };
    const purser = await timeDrain(till);
    await checkHub(hub, [till]);
    return { name: `draining ${QUEUED_IN_WORDS} to the hub`, unit: "ms", purser, baseline, atMost: MAX_DRAIN_RATIO };
  });
}

async function timeFilling(till: Till): Promise<number> {
  const times = await withAgent(till.offline, (agent) =>
    timeCardPayments(agent, till, { calls: QUEUED, withIds: true }),
  );
  return times.reduce((sum, time) => sum + time, 0);
}

async function timeNothing({ client }: Agent, calls: number): Promise<number[]> {
  const times: number[] = [];
  while (times.length < calls) {
    const start = performance.now();
    const { isError } = await client.callTool({ name: "nothing", arguments: {} });
    times.push(performance.now() - start);
    if (isError) throw new Error("The call that does nothing failed.");
  }
  return times;
}

async function drainAndCheck(hub: HubAccess, tills: readonly Till[]): Promise<void> {
  for (const till of tills) await timeDrain(till);
  await checkHub(hub, tills);
}

function micro(milliseconds: number): number {
  return milliseconds * 1000;
}
