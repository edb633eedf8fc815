import type { BigInteger } from "./schema.ts";

/** What a terminal signed when it accepted a payment offline. Kept for good, so that a retry gets the same proof. */
export interface ProofRow {
  payment_id: string;
  /** What may be seen only once: the statement's nullifier, or an accepted voucher's network, payer and nonce. */
  nullifier: string;
  /** Of an accepted voucher. */
  payer: string | null;
  /** JSON. */
  statement: string;
  proof: string;
  /** Spendable, though only to its payee. */
  voucher: string | null;
}

/** A payment that still needs the network. The row goes when it no longer does. */
export interface QueueRow {
  payment_id: string;
  kind: string;
  realm: string;
  /** The card or payer whose exposure this is. Null for money going out. */
  party: string | null;
  terminal: string;
  /** A card's token, or a deferred call's request. */
  sealed: string | null;
  accepted_at: number;
  expires_at: number;
  /** 1 for a voucher that its payer wants cancelled. */
  cancelling: number;
  tries: number;
  due_at: number;
  /** The session that is working on it. */
  taken_by: string | null;
  /** JSON: the code and message of its last failed try. */
  problem: string | null;
}

/** The running sum of one party's rows in the queue, for one terminal and currency. */
export interface ExposureRow {
  party: string;
  terminal: string;
  currency: string;
  payments: number;
  /** Budget units. */
  units: BigInteger;
  latest_at: number;
}

/** One row. */
export interface OfflineStateRow {
  id: number;
  /** The latest time at which a payment was offered. Exposure is never judged by an earlier one. */
  latest_time: number;
  /** Whether the last sync reached anything, and when that was. */
  online: number | null;
  checked_at: number | null;
  synced_at: number | null;
}

export interface HubTokenRow {
  terminal: string;
  hub: string;
  sealed: string;
}

export interface OfflineSchema {
  proofs: ProofRow;
  queue: QueueRow;
  exposure: ExposureRow;
  offline_state: OfflineStateRow;
  hub_tokens: HubTokenRow;
}
