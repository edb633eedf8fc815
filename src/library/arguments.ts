// Published types may import nothing from other packages, so these repeat the tools' input schemas.
// test/library/package.test.ts compiles them against those schemas.

/** In major units, such as "12.50". Too many decimals is an error, and is never rounded. */
export type Amount = string | number;

export type PaymentMethod =
  "chip" | "contactless" | "nfc" | "qr" | "magstripe" | "manual" | "applepay" | "googlepay" | "samsungpay";

export interface RequestArguments {
  url: string;
  /** Default GET, or POST if there is a body. */
  method?: string | undefined;
  headers?: Record<string, string> | undefined;
  /** Text, or a JSON value. */
  body?: unknown;
}

export interface PurchaseArguments extends RequestArguments {
  /** The most to pay, in USDC. */
  maxPrice?: Amount | undefined;
  /** Your unique name for this purchase. The same key never pays twice. */
  idempotencyKey?: string | undefined;
  expectedFields?: string[] | undefined;
  /** Up to 7, tried in order if a seller fails or lacks `expectedFields`. `maxPrice` bounds them all. */
  fallbackUrls?: string[] | undefined;
  /** False pays even if input that the seller requires is missing. */
  checkInput?: boolean | undefined;
}

export interface LookUpArguments {
  /** A payment's id, an idempotencyKey, a transactionId, a transaction or an answerId. */
  id: string;
  /** `nextOffset` from the page before. */
  offset?: number | undefined;
}

export interface NewWalletArguments {
  /** "base" for real money, or "base-sepolia" for test money. */
  network: string;
}

/** Give exactly one of `cardToken`, `payTo` and `url`. */
export interface OfflineArguments extends Omit<RequestArguments, "url"> {
  /** For `url`, the most to pay. */
  amount: Amount;
  /** Takes a card payment. The reader's token, never a card number. */
  cardToken?: string | undefined;
  /** Signs a USDC voucher for this address. */
  payTo?: string | undefined;
  /** Holds the amount now, and makes this paid call at sync. */
  url?: string | undefined;
  /** For a card: ISO 4217, default GBP. */
  currency?: string | undefined;
  /** Your unique name for this payment, which makes a retry safe. */
  transactionId?: string | undefined;
  customerId?: string | undefined;
  paymentMethod?: PaymentMethod | undefined;
  metadata?: Record<string, unknown> | undefined;
  network?: string | undefined;
  validForHours?: number | undefined;
}

export interface VoucherArguments {
  voucher: string;
  /** The USDC you expect. Any other amount is refused. */
  amount?: Amount | undefined;
  transactionId?: string | undefined;
}

/** An acceptance is one. Take the key from a source that you trust: anyone can sign with a key of their own. */
export interface ProofClaim {
  statement: unknown;
  proof: string;
  publicKey: string;
}

export interface SearchArguments {
  query: string;
  /** For one call, in USDC. */
  maxPrice?: Amount | undefined;
  network?: string | undefined;
  category?: string | undefined;
  /** Default 10, at most 50. */
  limit?: number | undefined;
  /** `nextCursor` of the same search. */
  cursor?: string | undefined;
}

export interface LimitArguments {
  maxPerCall?: Amount | undefined;
  maxPerDay?: Amount | undefined;
  /** Shown to the owner. */
  reason: string;
}
