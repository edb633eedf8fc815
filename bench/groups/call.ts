import type { Agent } from "../../src/sandbox/agent.ts";
import type { Measure } from "../measure-table.ts";
import type { Launch, Rig } from "../rig.ts";
import { alternate, median } from "../rounds.ts";
import { timePaidCalls } from "../time-paid-calls.ts";
import { withAgent } from "../with-agent.ts";

const MAX_RATIO = 1.1;
const MAX_PARALLEL_RATIO = 1;
const AT_ONCE = 32;
const BATCHES_PER_ROUND = 3;
const ROUNDS = 25;
const INSTANT_CALLS_PER_ROUND = 20;
const SETTLED_CALLS_PER_ROUND = 3;
const FIRST_CALL_ROUNDS = 3;

export async function measureCall(rig: Rig): Promise<Measure[]> {
  const { instantSeller, officialSeller } = rig;
  return [
    await warm(rig, "paid call, instant seller", MAX_RATIO, (agent) =>
      timePaidCalls(agent, instantSeller, INSTANT_CALLS_PER_ROUND),
    ),
    await warm(rig, "paid call, official seller", MAX_RATIO, (agent) =>
      timePaidCalls(agent, officialSeller, SETTLED_CALLS_PER_ROUND),
    ),
    await warm(rig, `${AT_ONCE} paid calls at once, instant seller`, MAX_PARALLEL_RATIO, (agent) =>
      timePaidCalls(agent, instantSeller, BATCHES_PER_ROUND, AT_ONCE),
    ),
    await firstCall(rig),
  ];
}

async function warm(
  rig: Rig,
  name: string,
  atMost: number,
  time: (agent: Agent) => Promise<number[]>,
): Promise<Measure> {
  const { purser, stock } = await withAgent(await rig.newPurser(), async (purserAgent) =>
    withAgent(await rig.newStock(), async (stockAgent) => {
      const contenders = {
        purser: async () => median(await time(purserAgent)),
        stock: async () => median(await time(stockAgent)),
      };
      await alternate(1, contenders);
      return alternate(ROUNDS, contenders);
    }),
  );
  return { name, unit: "ms", purser, baseline: { name: "stock", figure: stock }, atMost };
}

/** Purser loads its chain code and opens its ledger on first use, which neither the start nor a warm call shows. */
async function firstCall(rig: Rig): Promise<Measure> {
  const time = (launch: Launch): Promise<number> =>
    withAgent(launch, async (agent) => median(await timePaidCalls(agent, rig.instantSeller, 1)));
  const { purser, stock } = await alternate(FIRST_CALL_ROUNDS, {
    purser: async () => time(await rig.newPurser()),
    stock: async () => time(await rig.newStock()),
  });
  return { name: "first paid call, instant seller", unit: "ms", purser, baseline: { name: "stock", figure: stock } };
}
