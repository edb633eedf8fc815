import type { Measure } from "../measure-table.ts";
import type { Launch, Rig } from "../rig.ts";
import { alternate, median } from "../rounds.ts";
import type { CountingSeller } from "../sellers.ts";
import { timePaidCalls } from "../time-paid-calls.ts";
import { withAgent } from "../with-agent.ts";

const MAX_RATIO = 1.5;
const ROUNDS = 9;
const INSTANT_CALLS_PER_ROUND = 20;
const SETTLED_CALLS_PER_ROUND = 3;
const FIRST_CALL_ROUNDS = 3;

export async function measureCall(rig: Rig): Promise<Measure[]> {
  return [
    await warmCall(rig, "paid call, instant seller", rig.instantSeller, INSTANT_CALLS_PER_ROUND),
    await warmCall(rig, "paid call, official seller", rig.officialSeller, SETTLED_CALLS_PER_ROUND),
    await firstCall(rig),
  ];
}

async function warmCall(rig: Rig, name: string, seller: CountingSeller, calls: number): Promise<Measure> {
  const { purser, stock } = await withAgent(await rig.newPurser(), async (purserAgent) =>
    withAgent(await rig.newStock(), async (stockAgent) => {
      const contenders = {
        purser: async () => median(await timePaidCalls(purserAgent, seller, calls)),
        stock: async () => median(await timePaidCalls(stockAgent, seller, calls)),
      };
      await alternate(1, contenders);
      return alternate(ROUNDS, contenders);
    }),
  );
  return { name, unit: "ms", purser, baseline: { name: "stock", figure: stock }, atMost: MAX_RATIO };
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
