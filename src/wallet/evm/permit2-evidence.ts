import { type Client, type Hex, toEventSelector } from "viem";
import { getBlock } from "viem/actions";
import type { EvmNetwork } from "../../core/networks.ts";
import type { Signed } from "../account.ts";
import type { Expected, Verdict } from "../chain.ts";
import { causeOf, RpcRejection } from "../rpc.ts";
import { type Block, blockSoonAfter } from "./evidence.ts";
import { topicOf } from "./log-search.ts";
import { type Log, LogWalk, logsBetween } from "./log-walk.ts";
import { type Bearing, bearingOf } from "./permit2-call.ts";
import { invalidates, invalidationsBy, isSpentAt } from "./permit2-nonce.ts";
import { TRANSFER } from "./usdc-abi.ts";

const UNKNOWN: Verdict = { status: "unknown" };
/** A whole search that ended in doubt will likely do so again, and is many requests. */
const REST_SECONDS = 600n;

/** Permit2 logs nothing when a nonce is used, so a transfer has to be tied to it by other means. */
export class Permit2Evidence {
  readonly #network: EvmNetwork;
  readonly #walk: LogWalk;
  /** The nonces whose unfinished search has passed a transfer that could be neither tied to them nor ruled out. */
  readonly #doubted = new Set<string>();
  readonly #restsUntil = new Map<string, bigint>();

  constructor(network: EvmNetwork) {
    this.#network = network;
    this.#walk = new LogWalk(network.blockSeconds);
  }

  async judge(client: Client, signed: Signed, expected: Expected): Promise<Verdict> {
    const { nonce, payer } = signed;
    const head = await getBlock(client);
    const end = BigInt(signed.validBefore);
    const ended = head.timestamp >= end;
    // The state is read at the very block whose time is used: behind a load balancer, "latest" can step backwards.
    if (!(await isSpentAt(client, signed, head.number))) return ended ? { status: "expired" } : UNKNOWN;
    if (head.timestamp < (this.#restsUntil.get(nonce) ?? 0n)) return UNKNOWN;
    this.#restsUntil.delete(nonce);

    // Transfers come first, because an owner can also invalidate a nonce that was already used.
    const transfers = {
      name: `transfer ${nonce}`,
      address: this.#network.usdc.address,
      topics: [toEventSelector(TRANSFER), topicOf(payer), topicOf(expected.payTo)],
      last: await blockSoonAfter(client, end, head),
      crowded: true,
    };
    let doubted = this.#doubted.has(nonce);
    const { found, finished } = await this.#walk.find(client, transfers, async (logs, block) => {
      const settlement = await this.#settlementIn(client, logs, block, signed, expected);
      if (settlement !== UNKNOWN) return settlement;
      doubted = true;
      return undefined;
    });
    if (!finished) {
      if (doubted) this.#doubted.add(nonce);
      return UNKNOWN;
    }
    this.#doubted.delete(nonce);
    if (found) return found;
    if (!doubted) return this.#invalidation(client, signed, head);
    if (ended) this.#restsUntil.set(nonce, head.timestamp + REST_SECONDS);
    return UNKNOWN;
  }

  /** `logs` are all of one block's transfers from the payer to the payee. Undefined if none can be this permit's. */
  async #settlementIn(
    client: Client,
    logs: Log[],
    block: bigint,
    signed: Signed,
    { amount }: Expected,
  ): Promise<Verdict | undefined> {
    const confirmed = (transaction: Hex, candidates: Log[]): Verdict => {
      const [units, ...others] = new Set(candidates.map(({ data }) => BigInt(data)));
      const isCertain = signed.ceiling && units !== undefined && others.length === 0;
      return { status: "confirmed", transaction, charged: isCertain ? { ...amount, units } : undefined };
    };
    const fits = (units: bigint): boolean =>
      signed.ceiling ? units > 0n && units <= amount.units : units === amount.units;
    const fitting = logs.filter(({ data }) => fits(BigInt(data)));
    const logsOf = (...hashes: Hex[]): Log[] => fitting.filter(({ transaction }) => hashes.includes(transaction));

    const indirect = new Map<Hex, Bearing>();
    for (const hash of new Set(fitting.map(({ transaction }) => transaction).reverse())) {
      const bearing = await bearingOf(client, hash, this.#network.usdc.address, signed);
      if (bearing === "settles it") return confirmed(hash, logsOf(hash));
      if (bearing !== "settles another") indirect.set(hash, bearing);
    }
    if (indirect.size === 0) return undefined;

    // If the nonce was used in this very block, one of these transfers is its own.
    const usedHere = await wasUsedIn(client, signed, block);
    if (usedHere === false) return undefined;
    const hashes = [...indirect.keys()];
    const [only, ...rivals] = hashes.filter((hash) => hashes.length === 1 || indirect.get(hash) === "mentions it");
    return usedHere && only && rivals.length === 0 ? confirmed(only, logsOf(...hashes)) : UNKNOWN;
  }

  /** An owner may invalidate a nonce long after its deadline, so this search starts from the newest block. */
  async #invalidation(client: Client, signed: Signed, head: Block): Promise<Verdict> {
    const walk = {
      ...invalidationsBy(signed),
      name: `invalidation ${signed.nonce}`,
      last: head.number,
      extraSeconds: Math.max(0, Number(head.timestamp) - signed.validBefore),
    };
    const { found } = await this.#walk.find(client, walk, async (logs, block) => {
      const log = logs.find((each) => invalidates(each, signed));
      // An RPC whose logs lag may have left out a transfer that came before.
      return log && (await unlessPruned(isSpentAt(client, signed, block - 1n))) === false ? log : undefined;
    });
    return found ? { status: "failed", transaction: found.transaction, why: "cancelled on the chain" } : UNKNOWN;
  }
}

/** Undefined if it cannot be told: the RPC has dropped that block's state, or the owner invalidated it there too. */
async function wasUsedIn(client: Client, signed: Signed, block: bigint): Promise<boolean | undefined> {
  const [before, after] = await Promise.all(
    [block - 1n, block].map((number) => unlessPruned(isSpentAt(client, signed, number))),
  );
  if (before === true || after === false) return false;
  if (before === undefined || after === undefined) return undefined;
  const invalidations = await logsBetween(client, invalidationsBy(signed), block, block);
  return invalidations.some((log) => invalidates(log, signed)) ? undefined : true;
}

function unlessPruned<T>(reading: Promise<T>): Promise<T | undefined> {
  return reading.catch((error: unknown) => {
    if (causeOf(error, RpcRejection)) return undefined;
    throw error;
  });
}
