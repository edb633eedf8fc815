import { fork } from "node:child_process";
import { once } from "node:events";
import { SECOND } from "../src/core/clock.ts";
import { parseUsdc } from "../src/core/money.ts";
import type { EvmNetwork } from "../src/core/networks.ts";
import type { Sandbox } from "../src/sandbox/sandbox.ts";

const PATIENCE_MS = 30 * SECOND;

export interface CountingSeller {
  url: string;
  /** How many different payments it has taken. */
  sales(): Promise<number>;
}

export interface SellerProcess extends CountingSeller {
  /** What a buyer must be set to, beyond the usual. */
  environment?: Record<string, string>;
  stop(): void;
}

/** Makes up its receipts. */
export function startInstantSeller(network: EvmNetwork): Promise<SellerProcess> {
  return startSellerProcess("./instant-seller-process.ts", [network.name]);
}

/** Settles on the tests' own Stellar or Solana. */
export function startChainSeller(family: string): Promise<SellerProcess> {
  return startSellerProcess("../test/support/chain-seller-process.ts", [family]);
}

/** In a process of its own, a seller never waits for the one that holds the clock. */
async function startSellerProcess(script: string, args: string[] = []): Promise<SellerProcess> {
  const child = fork(new URL(script, import.meta.url), args);
  const reply = async (): Promise<unknown> =>
    (await once(child, "message", { signal: AbortSignal.timeout(PATIENCE_MS) }))[0];
  return {
    ...((await reply()) as Pick<SellerProcess, "url" | "environment">),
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
