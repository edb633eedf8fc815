import type { ColumnType, Kysely } from "kysely";
import type { CardSchema } from "./card-schema.ts";
import type { ControlSchema } from "./control-schema.ts";
import type { HubSchema } from "./hub-schema.ts";
import type { OfflineSchema } from "./offline-schema.ts";
import type { SalesSchema } from "./sales-schema.ts";
import type { WatchSchema } from "./watch-schema.ts";

/** A 64-bit column. It is read through a cast to text, because drivers round large integers or refuse them. */
export type BigInteger = ColumnType<never, bigint, bigint>;

/** Times are milliseconds since 1970. */
export interface PaymentRow {
  id: string;
  agent: string;
  session: string;
  realm: string;
  kind: string;
  direction: string;
  status: string;
  /** Smallest units, as digits: a declined offer can ask for more than any integer column holds. */
  amount: string;
  currency: string;
  decimals: number;
  network: string | null;
  pay_to: string | null;
  url: string | null;
  /** Where redirects led the call, if that is not `url`. It is what rules and totals go by. */
  seller_url: string | null;
  idempotency_key: string | null;
  /** Its place among the payments of one key, each to another seller. Null for the first. */
  attempt: number | null;
  request_hash: string | null;
  /** JSON: what the chain needs in order to find the signed authorization. Never the signature. */
  signed: string | null;
  transaction_id: string | null;
  reason: string | null;
  created_at: number;
}

export interface EventRow {
  seq: number;
  payment_id: string;
  at: number;
  status: string;
  /** JSON: the columns of the payment that this event set. */
  facts: string;
  hash: string;
}

export interface TotalRow {
  realm: string;
  scope: string;
  period: string;
  subject: string;
  spent: BigInteger;
  held: BigInteger;
  payments: number;
}

/** A paid call whose answer has not been handed over. The row goes when it is. */
export interface OpenCallRow {
  payment_id: string;
  agent: string;
  realm: string;
  request_hash: string;
  /** JSON: where the signature goes, and the headers that carry it. Null once an answer is stored. */
  dispatch: string | null;
  /** The session whose first caller still waits for the answer. */
  awaited_by: string | null;
  /** The session that is sending the signature now. */
  sending_by: string | null;
  tried_at: number;
  /** JSON: why there is no answer. */
  problem: string | null;
}

export interface AnswerRow {
  id: string;
  agent: string;
  http_status: number;
  content_type: string;
  location: string | null;
  is_text: number;
  paid: number;
  disk_bytes: number;
  stored_at: number;
  /** Text is kept as UTF-8. */
  body: ColumnType<Uint8Array | ArrayBuffer, Uint8Array, never>;
}

export interface BalanceRow {
  network: string;
  address: string;
  units: string;
  read_at: number;
  /** The ledger's newest event when the chain was asked. What was confirmed by then is in the figure. */
  event_seq: number;
}

/** Where a chain last stood, for the vouchers whose life is counted in its blocks. */
export interface HeadRow {
  network: string;
  height: number;
  closed_at: number;
}

/** How one origin has served this home. It guides choices, and is no part of the ledger. */
export interface SellerRow {
  realm: string;
  origin: string;
  tries: number;
  successes: number;
  /** Answers that were neither empty nor an error in disguise. */
  substantial: number;
  /** Answers for which fields were expected, and those of them that had all. */
  checked: number;
  complete: number;
  failures_in_row: number;
  failed_at: number;
  /** A moving average, over successes. */
  latency_ms: number | null;
  /** Budget units, as digits. */
  last_price: string | null;
  lowest_price: string | null;
  highest_price: string | null;
}

export interface Schema extends SalesSchema, OfflineSchema, HubSchema, ControlSchema, WatchSchema, CardSchema {
  payments: PaymentRow;
  events: EventRow;
  totals: TotalRow;
  open_calls: OpenCallRow;
  answers: AnswerRow;
  balances: BalanceRow;
  heads: HeadRow;
  sellers: SellerRow;
  /** JSON: what a seller signed for a payment. */
  receipts: { payment_id: string; receipt: string };
  /** The newest payment that was signed with a nonce of the seller's making. */
  derived_nonces: { nonce: string; payment_id: string };
}

export type Db = Kysely<Schema>;
