import type { Measure } from "../measure-table.ts";
import type { Rig } from "../rig.ts";
import { alternate, median } from "../rounds.ts";
import { startChainSeller } from "../sellers.ts";
import { timePaidCalls } from "../time-paid-calls.ts";
import { withAgent } from "../with-agent.ts";

const ROUNDS = 5;
const CALLS_PER_ROUND = 5;

/** Each includes its facilitator and its local chain, which differ more than the buyer's own work does. */
export async function measureChains(rig: Rig): Promise<Measure[]> {
  return [
    await againstBase(rig, "stellar", "paid call on Stellar"),
    await againstBase(rig, "solana", "paid call on Solana"),
  ];
}

async function againstBase(rig: Rig, family: string, name: string): Promise<Measure> {
  const seller = await startChainSeller(family);
  try {
    const { args, env } = await rig.newPurser();
    const { other, base } = await withAgent({ args, env: { ...env, ...seller.environment } }, async (onOther) =>
      withAgent(await rig.newPurser(), async (onBase) => {
        const contenders = {
          other: async () => median(await timePaidCalls(onOther, seller, CALLS_PER_ROUND)),
          base: async () => median(await timePaidCalls(onBase, rig.officialSeller, CALLS_PER_ROUND)),
        };
        await alternate(1, contenders);
        return alternate(ROUNDS, contenders);
      }),
    );
    return { name, unit: "ms", purser: other, baseline: { name: "on Base", figure: base } };
  } finally {
    seller.stop();
  }
}
