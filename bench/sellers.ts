import { fork } from "node:child_process";
import { once } from "node:events";
import { SECOND } from "../src/core/clock.ts";
import { parseUsdc } from "../src/core/money.ts";
import type { Sandbox } from "../src/sandbox/sandbox.ts";

const PATIENCE_MS = 30 * SECOND;

export interface CountingSeller {
  url: string;
  /** How many different payments it has taken. */
  sales(): Promise<number>;
}

/** Makes up its receipts. It has a process of its own, so that it never waits for the one that holds the clock. */
export async function startInstantSeller(): Promise<CountingSeller & { stop(): void }> {
  const child = fork(new URL("./instant-seller-process.ts", import.meta.url));
  const reply = async (): Promise<unknown> =>
    (await once(child, "message", { signal: AbortSignal.timeout(PATIENCE_MS) }))[0];
  return {
    url: String(await reply()),
    sales: async () => {
      child.send("sales");
      return Number(await reply());
    },
    stop: () => child.kill(),
  };
}

/** The official middleware and facilitator. Its sales are read from its balance on the local chain. */
export function officialSeller({ sellers: { weather }, chain }: Sandbox): CountingSeller {
  const price = parseUsdc(weather.price);
  if (!price.ok) throw new Error(`The sandbox's price ${price.why}.`);
  return {
    url: weather.url,
    sales: async () => Number((await chain.balanceOf(weather.payTo)).units) / Number(price.money.units),
  };
}
