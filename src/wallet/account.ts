import type { Money } from "../core/money.ts";
import type { Network } from "../core/networks.ts";

export interface Terms {
  network: Network;
  payTo: string;
  amount: Money;
  validForSeconds: number;
}

/** Enough to find an authorization on the chain, and not enough to spend it. */
export interface Signed {
  payer: string;
  nonce: string;
  /** Seconds since 1970, by the chain's clock. */
  validBefore: number;
  /** For a voucher: how many seconds before its end it may have been signed. */
  lifetime?: number;
}

export interface Authorization {
  signed: Signed;
  /** Spendable by whoever holds it. */
  payload: {
    signature: `0x${string}`;
    authorization: Record<"from" | "to" | "nonce", `0x${string}`> &
      Record<"value" | "validAfter" | "validBefore", string>;
  };
}

/** What the rest of Purser may do with a key. The key itself stays inside. */
export interface Account {
  address: string;
  /** Makes no network call, so it can run inside the transaction that places the hold. */
  authorize(terms: Terms): Promise<Authorization>;
  /** The signature that cancels one of this account's authorizations. */
  signCancellation(network: Network, nonce: string): `0x${string}`;
  /** Signs a transaction with which this account settles or cancels an authorization, and pays the gas. */
  signTransaction(transaction: UnsignedTransaction): Promise<`0x${string}`>;
}

export interface UnsignedTransaction {
  chainId: number;
  nonce: number;
  to: `0x${string}`;
  data: `0x${string}`;
  gas: bigint;
  maxFeePerGas: bigint;
  maxPriorityFeePerGas: bigint;
}
