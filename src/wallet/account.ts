import type { Money } from "../core/money.ts";
import type { Network } from "../core/networks.ts";

export interface Terms<On extends Network = Network> {
  network: On;
  payTo: string;
  amount: Money;
  validForSeconds: number;
  /** The amount is only the most that may be taken. */
  ceiling?: boolean;
  /** EVM: sign for Permit2, not for EIP-3009. A ceiling names the one facilitator that may spend it. */
  permit2?: { facilitator?: string };
  /** EVM: the nonce, where the protocol derives it. */
  nonce?: `0x${string}`;
  /** Solana: who pays the fee. Without one, the payer does. */
  feePayer?: string;
  /** Solana: the seller's own reference. */
  memo?: string;
}

/** Where a chain stood, for the signatures whose life is counted in blocks. */
export interface Head {
  height: number;
  /** Milliseconds since 1970. */
  time: number;
}

/** Enough to find an authorization on the chain, and not enough to spend it. A family may add to it. */
export interface Signed {
  payer: string;
  nonce: string;
  /** Seconds since 1970, by the chain's clock. An estimate where the chain counts in blocks. */
  validBefore: number;
  /** For a voucher: how many seconds before its end it may have been signed. */
  lifetime?: number;
  /** For a nonce that follows from a seller's challenge, which the same key may sign elsewhere too: when it was signed here. */
  derivedAt?: number;
  /** Less may be taken than was signed, and only the chain can say how much. */
  ceiling?: boolean;
}

export interface Authorization<Payload extends object = object> {
  signed: Signed;
  /** As x402 carries it. Spendable by whoever holds it. */
  payload: Payload;
  /** Its signature, as the payload spells it and as its chain's errors do, in parts of 60 characters or more. */
  secrets: readonly string[];
}

/** What the rest of Purser may do with a key. The key itself stays inside. */
export interface Account {
  address: string;
  /**
   * Makes no network call, so it can run inside the transaction that places the hold. `head` is what its family's
   * `Chain.prepare` gave.
   */
  authorize(terms: Terms, head?: Head): Promise<Authorization>;
  /** Signs a CAIP-122 sign-in message, and spells the signature as its family does. Absent where there is no such form. */
  signIn?(message: string): Promise<string>;
}

export type ParsedKey = { ok: true; key: string } | { ok: false; why: string };

/** One family's keys. Every payment reads all of the wallet's, so this loads no chain's SDK. */
export interface Keyring {
  /** Reads a key as it is pasted, into the form that is stored. Never quotes it back. */
  parse(typed: string): ParsedKey;
  generate(): string;
  account(key: string): Account;
}
