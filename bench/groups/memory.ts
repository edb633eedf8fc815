import { tell } from "../../src/cli/output.ts";
import type { Measure } from "../measure-table.ts";
import { peakMegabytes } from "../peak-memory.ts";
import type { Launch, Rig } from "../rig.ts";
import { alternate } from "../rounds.ts";
import { timePaidCalls } from "../time-paid-calls.ts";
import { withAgent } from "../with-agent.ts";

const CALLS = 600;
const ROUNDS = 3;
const MAX_RATIO = 1.15;

export async function measureMemory(rig: Rig): Promise<Measure[]> {
  if (process.platform !== "linux") {
    tell("Peak memory is left out: it is read from /proc, which only Linux has.");
    return [];
  }
  const peakAfterCalls = (launch: Launch): Promise<number> =>
    withAgent(launch, async (agent) => {
      await timePaidCalls(agent, rig.instantSeller, CALLS);
      return peakMegabytes(agent.pid);
    });
  const { purser, stock } = await alternate(ROUNDS, {
    purser: async () => peakAfterCalls(await rig.newPurser()),
    stock: async () => peakAfterCalls(await rig.newStock()),
  });
  const name = `peak memory after ${CALLS} paid calls`;
  return [{ name, unit: "MB", purser, baseline: { name: "stock", figure: stock }, atMost: MAX_RATIO }];
}
