import type { Generated } from "kysely";

export interface HubTerminalRow {
  id: string;
  public_key: string;
  /** With the merchant key, this gives the terminal's token again. */
  salt: string;
  token_hash: string;
  enrolled_at: number;
  revoked_at: number | null;
}

export interface HubPaymentRow {
  /** The order of arrival. No row is ever deleted. */
  seq: Generated<number>;
  /** The hash of what the terminal signed. */
  digest: string;
  terminal_id: string;
  transaction_id: string;
  nullifier: string;
  /** The card's fingerprint. */
  party: string;
  /** In major units. */
  amount: string;
  currency: string;
  counter: number;
  /** By the terminal's clock. */
  created_at: number;
  received_at: number;
  /** JSON. */
  statement: string;
  proof: string;
  /** Chosen on arrival and never changed, so that nothing is both charged and exported. Null if it goes nowhere. */
  route: "stripe" | "export" | null;
  status: "confirmed" | "failed" | "expired" | "unknown";
  code: string | null;
  message: string | null;
  /** The card's token, until Stripe or a batch file has it. */
  sealed: string | null;
  /** The one PaymentIntent that may be confirmed for this payment. */
  reference: string | null;
  /** Part of the idempotency keys. It rises when Stripe would only replay an error that moved no money. */
  key_round: number;
  batch_id: string | null;
}

export interface HubBatchRow {
  id: string;
  /** Where it was last being written. */
  file: string;
  created_at: number;
  /** Null until the file is known to be on disk. */
  written_at: number | null;
}

export interface HubSchema {
  hub_terminals: HubTerminalRow;
  hub_payments: HubPaymentRow;
  hub_batches: HubBatchRow;
}
