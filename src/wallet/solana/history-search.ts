import * as z from "zod";
import { type Call, RpcFailure } from "../rpc.ts";
import { fingerprintOf, type SolanaSigned } from "./transaction.ts";

const FIRST_PAGE = 100;
const LATER_PAGE = 1000;
/** For one try. Public RPCs allow few requests. */
const MAX_REQUESTS = 25;
const MAX_REMEMBERED = 5000;
/** The newest there is. A stranger's transaction that could not be read would block the search for good. */
const TRANSACTION_VERSION = 1;

export const entry = z.object({
  signature: z.string(),
  slot: z.int(),
  err: z.union([z.null(), z.string(), z.object({})]),
  memo: z.string().nullish(),
  confirmationStatus: z.string().nullish(),
});
const page = z.array(entry);
const landed = z.object({ transaction: z.object({ signatures: z.array(z.string()).min(1) }) });

export type Entry = z.infer<typeof entry>;

interface Progress {
  /** A finalized slot by which the payment was dead. Only a search that began with one can prove it absent. */
  deadBy?: number;
  /** The oldest entry that has been ruled out, along with every newer one. */
  passed?: Entry;
}

/**
 * Finds a payment in the history of its payer's token account. A transaction's id is its fee payer's signature, so ours
 * is looked for inside each that might be it. A search that is cut short goes on at the next try.
 */
export class HistorySearch {
  readonly #unfinished = new Map<string, Progress>();
  /** By transaction, so that all the payments of one sweep read each only once. */
  readonly #fingerprints = new Map<string, string[]>();

  /** "absent" is proof that it never landed and never will. Undefined proves nothing. */
  async find(
    call: Call,
    account: string,
    signed: SolanaSigned,
    deadBy?: number,
  ): Promise<Entry | "absent" | undefined> {
    const progress = { ...(this.#unfinished.get(signed.nonce) ?? { deadBy }) };
    const end = <T>(outcome: T): T => {
      this.#unfinished.delete(signed.nonce);
      return outcome;
    };

    for (let requests = 0; requests++ < MAX_REQUESTS; ) {
      const entries = await readPage(call, account, progress);
      // A short page may be a provider's cap. An empty one is the end of what this node has kept.
      if (entries.length === 0) {
        return end(progress.deadBy !== undefined && (await keepsHistory(call, signed)) ? "absent" : undefined);
      }
      for (const each of entries) {
        if (each.slot < signed.slot) return end(progress.deadBy === undefined ? undefined : "absent");
        if (fingerprintOf(each.signature) === signed.nonce) return end(each);
        if (mayBe(signed, each)) {
          const known = this.#fingerprints.get(each.signature);
          if (!known && requests++ >= MAX_REQUESTS) return undefined;
          if ((known ?? (await this.#read(call, each))).includes(signed.nonce)) return end(each);
        }
        progress.passed = each;
        remember(this.#unfinished, signed.nonce, { ...progress });
      }
    }
    return undefined;
  }

  async #read(call: Call, { signature }: Entry): Promise<string[]> {
    const found = landed.parse(await readLanded(call, signature));
    const fingerprints = found.transaction.signatures.map(fingerprintOf);
    remember(this.#fingerprints, signature, fingerprints);
    return fingerprints;
  }
}

/** A transaction that the history lists. */
export async function readLanded(call: Call, signature: string): Promise<unknown> {
  const options = { encoding: "json", commitment: "confirmed", maxSupportedTransactionVersion: TRANSACTION_VERSION };
  const found = await call("getTransaction", [signature, options]);
  if (found === null) throw new RpcFailure("The RPC lists a transaction that it cannot show.");
  return found;
}

async function readPage(call: Call, account: string, { deadBy, passed }: Progress): Promise<Entry[]> {
  const options = {
    commitment: deadBy === undefined ? "confirmed" : "finalized",
    // Behind a load balancer, a node that has not yet seen `before` would answer with an empty page.
    minContextSlot: deadBy === undefined ? undefined : Math.max(deadBy, passed?.slot ?? 0),
    before: passed?.signature,
    limit: passed ? LATER_PAGE : FIRST_PAGE,
  };
  return page.parse(await call("getSignaturesForAddress", [account, options]));
}

/** An entry with no memo is still read, since an RPC need not list memos. */
function mayBe({ memo }: SolanaSigned, listed: Entry): boolean {
  return !memo || !listed.memo || listed.memo.includes(memo);
}

async function keepsHistory(call: Call, { slot }: SolanaSigned): Promise<boolean> {
  return z.int().parse(await call("getFirstAvailableBlock", [])) <= slot;
}

function remember<T>(memory: Map<string, T>, key: string, value: T): void {
  memory.set(key, value);
  if (memory.size > MAX_REMEMBERED) memory.delete(memory.keys().next().value ?? key);
}
