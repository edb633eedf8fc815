import { writeFileSync } from "node:fs";
import { homeAt } from "../../src/config/home.ts";
import { listen } from "../../src/net/listen.ts";
import type { Agent } from "../../src/sandbox/agent.ts";
import { withConsole } from "../console-page.ts";
import { fillLedger } from "../fill-ledger.ts";
import type { Measure } from "../measure-table.ts";
import type { Launch, Rig } from "../rig.ts";
import { alternate, median } from "../rounds.ts";
import { timePaidCalls } from "../time-paid-calls.ts";
import { withAgent } from "../with-agent.ts";

const PAYMENTS = 1_000_000;
const ROUNDS = 15;
const TIMES_PER_ROUND = 20;
const MAX_CALL_RATIO = 1.2;
const MAX_READ_RATIO = 2;

const EVERY_RULE = {
  limits: {
    perSession: 1000,
    perMonth: 100_000,
    perServiceDay: 1000,
    perEndpointDay: 1000,
    callsPerMinute: 1_000_000,
    approveAbove: 1,
  },
  services: { allow: ["127.0.0.1", "*.example.com"], block: ["ads.example.com"] },
  payees: { allow: [`0x${"1".repeat(40)}`], block: [`0x${"2".repeat(40)}`], minTrustScore: 50 },
  networks: ["base-sepolia"],
};

type Timer = () => Promise<number>;

export async function measureMillion(rig: Rig): Promise<Measure[]> {
  const trust = await listen(() => Response.json({ score: 90 }));
  try {
    const [full, empty] = [await withEveryRule(rig, trust.url), await withEveryRule(rig, trust.url)];
    await withAgent(full, (agent) => timePaidCalls(agent, rig.instantSeller, 1));
    fillLedger(homeAt(full.env.PURSER_HOME).database, PAYMENTS);

    const page = await withConsole(full, (large) =>
      withConsole(empty, (small) => compare("the console's first page", large, small, MAX_READ_RATIO)),
    );
    const paying =
      (agent: Agent): Timer =>
      async () =>
        median(await timePaidCalls(agent, rig.instantSeller, 1));
    return await withAgent(full, (large) =>
      withAgent(empty, async (small) => [
        page,
        await compare("spending_summary", summarizing(large), summarizing(small), MAX_READ_RATIO),
        await compare("paid call, every rule on", paying(large), paying(small), MAX_CALL_RATIO),
      ]),
    );
  } finally {
    await trust.close();
  }
}

async function withEveryRule(rig: Rig, trustUrl: string): Promise<Launch> {
  const { args, env } = await rig.newPurser();
  writeFileSync(homeAt(env.PURSER_HOME).config, JSON.stringify(EVERY_RULE));
  return { args, env: { ...env, PURSER_TRUST_URL: trustUrl, MAX_PER_DAY: "1000" } };
}

function summarizing(agent: Agent): Timer {
  return async () => {
    const start = performance.now();
    const summary = await agent.call("spending_summary");
    if (summary.error) throw new Error(`The summary failed: ${JSON.stringify(summary)}`);
    return performance.now() - start;
  };
}

async function compare(name: string, large: Timer, small: Timer, atMost: number): Promise<Measure> {
  const round =
    (time: Timer): Timer =>
    async () => {
      const times: number[] = [];
      while (times.length < TIMES_PER_ROUND) times.push(await time());
      return median(times);
    };
  const contenders = { full: round(large), empty: round(small) };
  await alternate(1, contenders);
  const { full, empty } = await alternate(ROUNDS, contenders);
  return {
    name: `${name}, a million payments`,
    unit: "ms",
    purser: full,
    baseline: { name: "empty", figure: empty },
    atMost,
  };
}
