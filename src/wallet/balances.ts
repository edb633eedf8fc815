import { type Clock, MINUTE, SECOND } from "../core/clock.ts";
import { accept, type Result } from "../core/errors.ts";
import { logFault } from "../core/log.ts";
import type { Money } from "../core/money.ts";
import type { Network } from "../core/networks.ts";
import { within } from "../core/waiting.ts";
import { headOf } from "../spending/events.ts";
import type { Db } from "../store/schema.ts";
import type { Store } from "../store/store.ts";
import type { Chain } from "./chain.ts";
import { recordHead } from "./heads.ts";

const FRESH_MS = MINUTE;
/** The longest that a payment waits for a balance. */
export const PATIENCE_MS = 1.5 * SECOND;

export interface Reading {
  balance: Money;
  readAt: number;
  /** The ledger's newest event when the chain was asked. */
  eventSeq: number;
}

interface Cache {
  reading?: Reading;
  /** Units that this process has signed away since the reading. */
  signedSince: bigint;
  askedAt?: number;
  asking?: Promise<Result<Reading>>;
}

/** USDC balances, cached so that a payment seldom waits for an RPC and never depends on one. */
export class Balances {
  readonly #caches = new Map<string, Cache>();
  readonly #store: Store;
  readonly #chain: (network: Network) => Promise<Chain>;
  readonly #clock: Clock;

  constructor(store: Store, chain: (network: Network) => Promise<Chain>, clock: Clock) {
    this.#store = store;
    this.#chain = chain;
    this.#clock = clock;
  }

  /** The balance by which to judge a payment of `price`. Undefined if there is no recent one that is too low, and none at all that is enough. */
  async toCover(price: Money, network: Network, address: string): Promise<Money | undefined> {
    const cache = this.#cache(network, address);
    const firstUse =
      cache.askedAt === undefined || (!cache.reading && cache.asking && this.#isRecent(cache.askedAt, PATIENCE_MS));
    const looksShort = cache.reading && cache.reading.balance.units - cache.signedSince < price.units;

    // A refusal is never made on an old figure alone: the owner may have just paid in.
    if (firstUse || looksShort) await within(PATIENCE_MS, this.read(network, address));
    else if (!this.#isRecent(cache.askedAt, FRESH_MS))
      this.read(network, address).catch((error) => logFault("reading a balance", error));

    const { reading } = cache;
    const telling = reading && (reading.balance.units >= price.units || this.#isRecent(reading.readAt, FRESH_MS));
    return telling ? reading.balance : undefined;
  }

  wasJustShort(price: Money, network: Network, address: string): boolean {
    const { reading } = this.#cache(network, address);
    return reading !== undefined && reading.balance.units < price.units && this.#isRecent(reading.readAt, FRESH_MS);
  }

  noteSigned(amount: Money, network: Network, address: string): void {
    this.#cache(network, address).signedSince += amount.units;
  }

  /** Asks the chain now. Callers that overlap share one question. */
  read(network: Network, address: string): Promise<Result<Reading>> {
    const cache = this.#cache(network, address);
    if (cache.asking) return cache.asking;
    cache.askedAt = this.#clock();
    cache.asking = this.#ask(network, address, cache).finally(() => {
      cache.asking = undefined;
    });
    return cache.asking;
  }

  async #ask(network: Network, address: string, cache: Cache): Promise<Result<Reading>> {
    const signedBefore = cache.signedSince;
    const { seq: eventSeq } = await this.#store.read(headOf);
    const chain = await this.#chain(network);
    const [balance, head] = await Promise.all([chain.balanceOf(address), chain.head?.()]);
    if (!balance.ok) return balance;
    const reading = { balance: balance.value, readAt: this.#clock(), eventSeq };
    cache.reading = reading;
    cache.signedSince -= signedBefore;

    const figure = { units: reading.balance.units.toString(), read_at: reading.readAt, event_seq: eventSeq };
    await this.#store.write(async (tx) => {
      if (head?.ok) await recordHead(tx, network, head.value, reading.readAt);
      await tx
        .insertInto("balances")
        .values({ network: network.id, address, ...figure })
        .onConflict((conflict) => conflict.columns(["network", "address"]).doUpdateSet(figure))
        .execute();
    });
    return accept(reading);
  }

  #cache(network: Network, address: string): Cache {
    const key = `${network.id} ${address}`;
    const cache = this.#caches.get(key) ?? { signedSince: 0n };
    this.#caches.set(key, cache);
    return cache;
  }

  #isRecent(time: number | undefined, ms: number): boolean {
    return time !== undefined && Math.abs(this.#clock() - time) < ms;
  }
}

/** The newest reading by any process. */
export async function lastKnownBalance(db: Db, network: Network, address: string): Promise<Reading | undefined> {
  const row = await db
    .selectFrom("balances")
    .selectAll()
    .where("network", "=", network.id)
    .where("address", "=", address)
    .executeTakeFirst();
  return (
    row && {
      balance: { units: BigInt(row.units), asset: network.usdc.asset },
      readAt: row.read_at,
      eventSeq: row.event_seq,
    }
  );
}
