import type { Explanation, Result } from "../core/errors.ts";
import type { Money } from "../core/money.ts";
import type { Account, Authorization, Head, Signed, Terms } from "./account.ts";

export type Verdict =
  /** `charged` is for a ceiling. `transaction` is absent only where the proof is the chain's state, and no RPC names it. */
  | { status: "confirmed"; transaction?: string; charged?: Money }
  /** `why` is its evidence, such as "cancelled on the chain". */
  | { status: "failed"; transaction?: string; why: string }
  | { status: "expired" }
  /** Unused and still valid, or perhaps used in a transaction that could not be found. */
  | { status: "unknown" };

export interface Expected extends Pick<Terms, "payTo" | "amount"> {
  /** Someone else signed it, and can spend the same nonce on another transfer. */
  byStranger: boolean;
}

/** USDC that left an account. */
export interface Outflow {
  transaction: string;
  /** Absent for a burn, and where the chain does not say whose money went where. */
  to?: string;
  units: bigint;
  /** It was no earlier than this, in milliseconds since 1970. */
  at: number;
}

/** With the pages before it, it has every outflow from `from` to `until`, by the chain's clock. */
export interface OutflowPage {
  outflows: Outflow[];
  from: number;
  until: number;
  /** Absent on the last page. After a refusal it can be called again. */
  older?: () => Promise<Result<OutflowPage>>;
  /** On the last page: why the pages are not all that was asked for. */
  gap?: string;
}

/** What one network can be asked. Any trouble with its RPC is a refusal, never an answer. */
export interface Chain {
  balanceOf(address: string): Promise<Result<Money>>;
  /** What the owner must still do before the address can hold USDC. */
  setUpNeeded?(address: string): Promise<Result<Explanation | undefined>>;
  /** Does the part of that which the key can. Gives the transaction, if one was needed. */
  setUp?(account: Account): Promise<Result<string | undefined>>;
  /** The newest block, where a voucher's life is counted from it. */
  head?(): Promise<Result<Head>>;
  /** The time of the newest block, in milliseconds. */
  time(): Promise<Result<number>>;
  /** Learns what `Account.authorize` needs. Refuses terms that the chain shows could not be settled. */
  prepare(terms: Terms, payer: string): Promise<Result<Head | undefined>>;
  judge(signed: Signed, expected: Expected): Promise<Result<Verdict>>;
  /** Tells `judge` of a transaction that is said to have settled it. */
  lookAt?(signed: Signed, transaction: string): void;
  /** The address's outflows since that time, the newest page first. */
  outflows?(address: string, since: number): Promise<Result<OutflowPage>>;
  /** Whether the address has enough of the native coin to settle one authorization itself. */
  canPayGas(address: string): Promise<Result<boolean>>;
  /** Broadcasts the authorization, with `account` paying the gas. Only `judge` says what became of it. */
  submit(authorization: Authorization, account: Account): Promise<Result<void>>;
  /** Broadcasts the cancellation of one of `account`'s own authorizations. Absent where there is no way to. */
  cancel?(signed: Signed, account: Account): Promise<Result<void>>;
}
