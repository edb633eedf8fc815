import { readFileSync } from "node:fs";
import { tell } from "../../src/cli/output.ts";
import type { Measure } from "../measure-table.ts";
import type { Launch, Rig } from "../rig.ts";
import { alternate } from "../rounds.ts";
import { timePaidCalls } from "../time-paid-calls.ts";
import { withAgent } from "../with-agent.ts";

const CALLS = 600;
const ROUNDS = 3;
const MAX_RATIO = 1.15;
const MB_PER_KIB = 1024 / 1e6;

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

function peakMegabytes(pid: number): number {
  const kibibytes = readFileSync(`/proc/${pid}/status`, "utf8").match(/^VmHWM:\s*(\d+) kB/m)?.[1];
  if (!kibibytes) throw new Error(`The kernel gives no peak memory for process ${pid}.`);
  return Number(kibibytes) * MB_PER_KIB;
}
