import type { Settings } from "../config/settings.ts";
import type { Refusal } from "../core/errors.ts";
import type { Draft } from "../spending/ledger.ts";
import type { Statement } from "../spending/statement.ts";
import type { Db } from "../store/schema.ts";
import type { Signed } from "../wallet/account.ts";

/** What the caller may say about any offline payment. */
export type Particulars = Partial<Pick<Statement, "transactionId" | "customerId" | "metadata" | "paymentMethod">> & {
  validForHours?: number;
};

/** An offline payment of any kind, checked for form and not yet accepted. */
export interface Deal {
  payment: Pick<Draft, "kind" | "direction" | "amount" | "network" | "payTo" | "url">;
  particulars: Particulars;
  /** The other side, as the statement names it. For money coming in, whose exposure this is. */
  party: string;
  /** A deferred call's, for the owner who is asked to approve it. */
  method?: string;
  /** Sealed in the queue until the payment no longer needs it. */
  secret?: string;
  /** For a voucher that is handed in, which is its own guard against a second try and has its own end. */
  given?: { nullifier: string; signed: Signed; voucher: string };
  /** The first rule that it breaks. Runs inside the transaction. */
  check(tx: Db, draft: Draft, settings: Settings, terminalId: string): Promise<Refusal | undefined>;
  /** Signs a voucher. Runs inside the transaction, and only once every check has passed. */
  issue?(validForSeconds: number): Promise<{ signed: Signed; voucher: string }>;
}
