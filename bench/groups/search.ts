import { setTimeout as sleep } from "node:timers/promises";
import type { Agent } from "../../src/sandbox/agent.ts";
import { generatedListing } from "../generated-listings.ts";
import type { Measure } from "../measure-table.ts";
import { peakMegabytes } from "../peak-memory.ts";
import type { Launch, Rig } from "../rig.ts";
import { alternate, median } from "../rounds.ts";
import { onlyDirectory, serveDirectory } from "../serve-directory.ts";
import { withAgent } from "../with-agent.ts";

const LISTINGS = 50_000;
const MAX_TIME_RATIO = 25;
const MAX_MEMORY_RATIO = 2;
const ROUNDS = 15;
const PINGS_PER_LOOK = 20;
const PING_EVERY_MS = 50;
const MAX_CRAWL_MS = 300_000;

const COMMONEST_WORDS = { query: "token price data" };
const SEARCHES = [
  COMMONEST_WORDS,
  { query: "weather" },
  { query: "what is the price of bitcoin in dollars right now" },
  { query: "is this link safe to click" },
  { query: "sumarize an artcle" },
  { query: "whale wallets on solana", maxPrice: "0.01" },
  { query: "turn a web page into a PDF", network: "base-sepolia" },
  { query: "I need to find the latest crypto market news and the sentiment of each headline" },
  { query: "天气预报" },
  { query: "dns lookup" },
];

export async function measureSearch(rig: Rig): Promise<Measure[]> {
  const directory = await serveDirectory(LISTINGS, generatedListing);
  try {
    const { args, env } = await rig.newPurser();
    const launch = { args, env: { ...env, ...onlyDirectory(directory.url) } };
    const crawl = await withAgent(launch, measureCrawl);
    return await withAgent(rig.bare, (bare) => compare(launch, bare, crawl));
  } finally {
    await directory.close();
  }
}

interface Crawled {
  ms: number;
  waits: number[];
  megabytes?: number;
}

async function measureCrawl(agent: Agent): Promise<Crawled> {
  const [start, waits] = [performance.now(), [] as number[]];
  while ((await agent.call("search_bazaar", COMMONEST_WORDS)).indexed !== LISTINGS) {
    if (performance.now() - start > MAX_CRAWL_MS) throw new Error("The crawl did not index every listing.");
    for (let n = 0; n < PINGS_PER_LOOK; n++) {
      waits.push(await timed(() => agent.client.ping()));
      await sleep(PING_EVERY_MS);
    }
  }
  return { ms: performance.now() - start, waits, megabytes: peakOf(agent) };
}

function compare(launch: Launch, bare: Agent, crawl: Crawled): Promise<Measure[]> {
  return withAgent(launch, async (agent) => {
    const search = (args: { query: string }) => () => agent.client.callTool({ name: "search_bazaar", arguments: args });
    const first = await timed(search(COMMONEST_WORDS));
    const contenders = {
      mixed: () => medianOf(SEARCHES.map(search)),
      commonest: () => medianOf(SEARCHES.map(() => search(COMMONEST_WORDS))),
      empty: () => medianOf(SEARCHES.map(() => () => bare.client.callTool({ name: "nothing" }))),
    };
    await alternate(1, contenders);
    const { mixed, commonest, empty } = await alternate(ROUNDS, contenders);
    const time = { unit: "ms", baseline: { name: "empty call", figure: empty }, atMost: MAX_TIME_RATIO } as const;
    const memory = (name: string, purser: number | undefined): Measure[] => {
      const baseline = { name: "bare", figure: peakOf(bare) ?? 0 };
      return purser === undefined ? [] : [{ name, unit: "MB", purser, baseline, atMost: MAX_MEMORY_RATIO }];
    };
    return [
      { name: `search of ${LISTINGS} listings`, purser: mixed, ...time },
      { name: "search for the three commonest words", purser: commonest, ...time },
      { name: "first search of a process", unit: "ms", purser: first },
      ...memory("peak memory, searching", peakOf(agent)),
      ...memory("peak memory, crawling", crawl.megabytes),
      { name: "first crawl", unit: "ms", purser: crawl.ms },
      { name: "ping during the crawl, median", unit: "ms", purser: median(crawl.waits) },
      { name: "ping during the crawl, longest", unit: "ms", purser: Math.max(...crawl.waits) },
    ];
  });
}

function peakOf({ pid }: Agent): number | undefined {
  return process.platform === "linux" ? peakMegabytes(pid) : undefined;
}

async function medianOf(calls: readonly (() => Promise<unknown>)[]): Promise<number> {
  const times: number[] = [];
  for (const call of calls) times.push(await timed(call));
  return median(times);
}

async function timed(call: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await call();
  return performance.now() - start;
}
