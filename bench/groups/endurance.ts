import { setTimeout as sleep } from "node:timers/promises";
import { tell } from "../../src/cli/output.ts";
import { MINUTE } from "../../src/core/clock.ts";
import { usdc } from "../../src/core/money.ts";
import { MAX_CALLS_PER_MINUTE } from "../../src/server/call-gate.ts";
import type { Measure } from "../measure-table.ts";
import { residentMegabytes } from "../peak-memory.ts";
import type { Rig } from "../rig.ts";
import { median } from "../rounds.ts";
import { timePaidCalls } from "../time-paid-calls.ts";
import { withAgent } from "../with-agent.ts";

const THOUSANDS = 100;
const AT_ONCE = 8;
/** The heap breathes by this much from one collection to the next. */
const FLAT = 1.1;

/** Memory after each thousand calls. The first 20,000 are the warm-up. */
export async function measureEndurance(rig: Rig): Promise<Measure[]> {
  if (process.platform !== "linux") return [];
  const { args, env } = await rig.newPurser(usdc(2_000_000_000n));
  const readings = await withAgent({ args, env }, async (agent) => {
    const megabytes: number[] = [];
    while (megabytes.length < THOUSANDS) {
      const start = performance.now();
      await timePaidCalls(agent, rig.instantSeller, 1000 / AT_ONCE, AT_ONCE);
      megabytes.push(residentMegabytes(agent.pid));
      if (megabytes.length % 10 === 0) tell(`  ${megabytes.length},000 calls: ${megabytes.at(-1)?.toFixed(0)} MB`);
      // A server takes only so many calls a minute.
      await sleep(Math.max(0, start + (1100 * MINUTE) / MAX_CALLS_PER_MINUTE - performance.now()));
    }
    return megabytes;
  });
  const baseline = { name: "in calls 20,000 to 40,000", figure: median(readings.slice(20, 40)) };
  return [
    {
      name: "memory in calls 80,000 to 100,000",
      unit: "MB",
      purser: median(readings.slice(80)),
      baseline,
      atMost: FLAT,
    },
  ];
}
