import type { Result } from "../core/errors.ts";
import type { Money } from "../core/money.ts";
import type { Account, Authorization, Signed } from "./account.ts";

export type Verdict =
  | { status: "confirmed"; transaction: string }
  | { status: "failed"; transaction: string }
  | { status: "expired" }
  /** Unused and still valid, or used in a transaction that could not be found. */
  | { status: "unknown" };

/** What one network can be asked. Any trouble with its RPC is a refusal, never an answer. */
export interface Chain {
  balanceOf(address: string): Promise<Result<Money>>;
  /** The time of the newest block, in milliseconds. */
  time(): Promise<Result<number>>;
  judge(signed: Signed): Promise<Result<Verdict>>;
  /** Whether the address has enough of the native coin to settle one authorization itself. */
  canPayGas(address: string): Promise<Result<boolean>>;
  /** Broadcasts the authorization, with `account` paying the gas. Only `judge` says what became of it. */
  submit(authorization: Authorization, account: Account): Promise<Result<void>>;
}
