import type { Result } from "../core/errors.ts";
import type { Money } from "../core/money.ts";
import type { Account, Authorization, Signed, Terms } from "./account.ts";

export type Verdict =
  | { status: "confirmed"; transaction: string }
  /** Cancelled, or else its nonce went to another transfer. */
  | { status: "failed"; transaction: string; cancelled: boolean }
  | { status: "expired" }
  /** Unused and still valid, or used in a transaction that could not be found. */
  | { status: "unknown" };

export type Expected = Pick<Terms, "payTo" | "amount">;

/** What one network can be asked. Any trouble with its RPC is a refusal, never an answer. */
export interface Chain {
  balanceOf(address: string): Promise<Result<Money>>;
  /** The time of the newest block, in milliseconds. */
  time(): Promise<Result<number>>;
  /** `expected` is for a stranger's authorization: its signer can spend the same nonce on something else. */
  judge(signed: Signed, expected?: Expected): Promise<Result<Verdict>>;
  /** Whether the address has enough of the native coin to settle one authorization itself. */
  canPayGas(address: string): Promise<Result<boolean>>;
  /** Broadcasts the authorization, with `account` paying the gas. Only `judge` says what became of it. */
  submit(authorization: Authorization, account: Account): Promise<Result<void>>;
  /** Broadcasts the cancellation of one of `account`'s own authorizations. */
  cancel(signed: Signed, account: Account): Promise<Result<void>>;
}
