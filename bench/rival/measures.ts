import type { Agent } from "../../src/sandbox/agent.ts";
import { timeStart } from "../groups/start.ts";
import type { Measure } from "../measure-table.ts";
import { peakMegabytes } from "../peak-memory.ts";
import { alternate, median } from "../rounds.ts";
import type { CountingSeller } from "../sellers.ts";
import { timePaidCalls } from "../time-paid-calls.ts";
import { type Contenders, withNewAgent } from "./contender.ts";

const START_ROUNDS = 3;
const WARM_ROUNDS = 3;
const CALLS_PER_WARM_ROUND = 20;
const NEW_PROCESS_ROUNDS = 3;
const CALLS_PER_NEW_PROCESS = 50;

type Side = keyof Contenders;

export function sideBySide(name: string, unit: Measure["unit"], { purser, rival }: Record<Side, number>): Measure {
  return { name, unit, purser, baseline: { name: "agentcash", figure: rival } };
}

export async function measureStart(sides: Contenders): Promise<Measure> {
  const [purser, rival] = [await sides.purser.newLaunch(), await sides.rival.newLaunch()];
  const starts = { purser: () => timeStart(purser), rival: () => timeStart(rival) };
  return sideBySide("start to tools/list", "ms", await alternate(START_ROUNDS, starts));
}

export async function measureWarmCall(sides: Contenders, seller: CountingSeller): Promise<Measure> {
  const round = (agent: Agent) => async () => median(await timePaidCalls(agent, seller, CALLS_PER_WARM_ROUND));
  const times = await withNewAgent(sides.purser, (purser) =>
    withNewAgent(sides.rival, async (rival) => {
      const rounds = { purser: round(purser), rival: round(rival) };
      await alternate(1, rounds);
      return alternate(WARM_ROUNDS, rounds);
    }),
  );
  return sideBySide("paid call, instant seller", "ms", times);
}

/** The first call shows what Purser's start puts off until then. */
export async function measureNewProcess(sides: Contenders, seller: CountingSeller): Promise<Measure[]> {
  const firstCalls: Record<Side, number[]> = { purser: [], rival: [] };
  const round = (side: Side) => () =>
    withNewAgent(sides[side], async (agent) => {
      const times = await timePaidCalls(agent, seller, CALLS_PER_NEW_PROCESS);
      firstCalls[side].push(...times.slice(0, 1));
      return peakMegabytes(agent.pid);
    });
  const peaks = await alternate(NEW_PROCESS_ROUNDS, { purser: round("purser"), rival: round("rival") });
  const first = { purser: median(firstCalls.purser), rival: median(firstCalls.rival) };
  return [
    sideBySide("first paid call, instant seller", "ms", first),
    sideBySide(`peak memory after ${CALLS_PER_NEW_PROCESS} paid calls`, "MB", peaks),
  ];
}
