import type { ColumnType } from "kysely";

/** One authorization that the paywall has taken. The row is kept for good, so that it is never taken again. */
export interface SaleRow {
  /** The network, the payer and the nonce, spelt as a voucher's nullifier is. */
  claim: string;
  payment_id: string;
  /** The network and the payer. */
  party: string;
  /** Of the whole authorization, with its signature. The signature itself is never stored. */
  signature_hash: string;
  /** Of the upstream's work. `unreached` means that it never saw the request. */
  stage: "producing" | "unreached" | "failed" | "stocked";
  /** The session that is calling the upstream or settling. */
  worker: string | null;
  lease_until: number;
  /** When it was seen to settle, or else the end of its authorization. */
  owed_until: number;
}

/** The upstream's answer to a sale. */
export interface GoodsRow {
  payment_id: string;
  keep_until: number;
  http_status: number;
  /** JSON. */
  headers: string;
  body: ColumnType<Uint8Array | ArrayBuffer, Uint8Array, never>;
}

export interface SalesSchema {
  sales: SaleRow;
  goods: GoodsRow;
}
