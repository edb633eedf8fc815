import type { StellarNetwork } from "../../core/networks.ts";
import type { Signed } from "../account.ts";
import type { Expected, Verdict } from "../chain.ts";
import { type Call, RpcFailure } from "../rpc.ts";
import { type StellarSigned, transferCall } from "./authorization.ts";
import { ARCHIVAL_SETTINGS_KEY, holdingKey, nonceKey } from "./ledger-keys.ts";
import { type Entry, readEntries, readTransaction } from "./rpc.ts";
import { searchLedger, searchLedgers, searchSpender } from "./search.ts";
import { isUse, type Sought } from "./use.ts";

const MAX_REMEMBERED = 10_000;

const UNKNOWN: Verdict = { status: "unknown" };
const EXPIRED: Verdict = { status: "expired" };

/** What this process has learnt of one authorization. */
interface Notes {
  /** Said to have settled it. Checked before it is believed. */
  transaction?: string;
  unusedThrough?: number;
  /** Its nonce's entry, while no transaction explains it. The entry's eviction must not make it look unused. */
  unexplained?: Entry;
}

/**
 * Using an authorization writes its nonce to the ledger, in an entry that lasts until the signature's last ledger and
 * may vanish at any time after. So a missing entry is proof only up to then.
 */
export class Evidence {
  readonly #call: Call;
  readonly #network: StellarNetwork;
  readonly #notes = new Map<string, Notes>();

  constructor(call: Call, network: StellarNetwork) {
    this.#call = call;
    this.#network = network;
  }

  lookAt(signed: Signed, transaction: string): void {
    this.#notesOn(signed).transaction = transaction;
  }

  async judge(signed: StellarSigned, { payTo, amount, byStranger }: Expected): Promise<Verdict> {
    const [call, network, notes] = [this.#call, this.#network, this.#notesOn(signed)];
    const { payer, nonce, lastLedger } = signed;
    const transfer = { network, payTo, amount };
    const sought: Sought = { ...transfer, payer, nonce, call: transferCall(payer, transfer) };
    const { transaction } = notes;
    if (transaction && isUse(await readTransaction(call, transaction), sought))
      return { status: "confirmed", transaction };

    const holdings = [payer, payTo].map((address) => holdingKey(address, network));
    const { height, entries } = await readEntries(call, [nonceKey(payer, nonce), ARCHIVAL_SETTINGS_KEY, ...holdings]);
    const [used, settings, ...held] = entries;
    const keptFor = shortestLife(settings);
    if (used && (used.modified ?? 0) <= lastLedger) notes.unexplained = used;
    if (notes.unexplained) {
      const verdict = await this.#judgeUse(sought, notes.unexplained, lastLedger, byStranger);
      if (verdict) return verdict;
      notes.unexplained = undefined;
    }

    const unusedThrough = Math.max(signed.afterLedger, notes.unusedThrough ?? 0);
    if (height < lastLedger) {
      if (!used) notes.unusedThrough = Math.max(unusedThrough, height);
      return UNKNOWN;
    }
    if (!used && height <= Math.max(lastLedger, unusedThrough + keptFor)) return EXPIRED;

    const finding = await searchLedgers(call, sought, unusedThrough + 1, lastLedger);
    if (typeof finding === "object") return { status: "confirmed", ...finding };
    // A transfer writes both sides' balances, and those are never forgotten.
    const untouched = held.some((entry) => entry?.modified !== undefined && entry.modified <= unusedThrough);
    return finding === "absent" || untouched ? EXPIRED : UNKNOWN;
  }

  /** Undefined if another use took the nonce for a while only, after which this one can still be settled. */
  async #judgeUse(sought: Sought, used: Entry, lastLedger: number, byStranger: boolean): Promise<Verdict | undefined> {
    const finding = used.modified ? await searchLedger(this.#call, sought, used.modified) : "out of reach";
    if (typeof finding === "object") return { status: "confirmed", ...finding };
    // This wallet signs one transfer with each nonce, so the entry is proof even where no transaction can be looked up.
    if (!byStranger) return { status: "confirmed" };

    // An RPC may have lost the event, so only the transaction that spent the nonce says what it was spent on.
    const spender = used.modified ? await searchSpender(this.#call, sought, used.modified) : "out of reach";
    if (typeof spender !== "object") return UNKNOWN;
    const spending = await readTransaction(this.#call, spender.transaction);
    if (spending.status !== "SUCCESS") return UNKNOWN;
    if (isUse(spending, sought)) return { status: "confirmed", ...spender };
    if ((used.liveUntil ?? 0) < lastLedger) return undefined;
    return { status: "failed", ...spender, why: "its payer spent it on another transfer" };
  }

  #notesOn({ payer, nonce }: Signed): Notes {
    const key = `${payer} ${nonce}`;
    const notes = this.#notes.get(key) ?? {};
    this.#notes.delete(key);
    this.#notes.set(key, notes);
    const [oldest = key] = this.#notes.keys();
    if (this.#notes.size > MAX_REMEMBERED) this.#notes.delete(oldest);
    return notes;
  }
}

/** The fewest ledgers for which the network keeps any temporary entry. */
function shortestLife(settings: Entry | undefined): number {
  const setting = settings?.data.type === "configSetting" ? settings.data.configSetting : undefined;
  if (setting?.type === "configSettingStateArchival") return setting.stateArchivalSettings.minTemporaryTtl;
  // This entry always exists, so a reply without it says nothing by lacking the nonce.
  throw new RpcFailure("The RPC left out ledger entries that must exist.");
}
