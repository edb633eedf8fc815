/** A virtual card from Stripe Issuing. Its number and CVC are never stored. */
export interface IssuedCardRow {
  id: string;
  agent: string;
  realm: string;
  /** `creating` may or may not exist at Stripe. `failed` is known not to. */
  state: "creating" | "failed" | "active" | "frozen" | "used" | "expired" | "cancelled";
  label: string | null;
  currency: string;
  /** JSON, in major units. */
  limits: string;
  cardholder: string;
  idempotency_key: string | null;
  request_hash: string;
  stripe_id: string | null;
  last4: string | null;
  /** Rises with each change that Stripe must be told of. */
  version: number;
  /** The version that Stripe is known to have. */
  pushed_version: number;
  /** The version at which the owner last lifted its freeze. */
  thawed_version: number;
  /** The last version in which the owner loosened a limit. */
  loosened_version: number;
  created_at: number;
  /** Set for a single-use card. */
  expires_at: number | null;
}

/** The furthest that Stripe has said an authorization to have come. Amounts are smallest units, as digits. */
export interface CardAuthorizationRow {
  id: string;
  card_id: string;
  merchant: string;
  /** Null until Stripe has said anything but its request. */
  status: "pending" | "declined" | "expired" | "closed" | "reversed" | null;
  /** How many of its requests Stripe has decided, and what those that it approved come to. */
  decided: number;
  granted: string;
  amount: string;
  /** What was reversed before anything was captured. */
  reversed: string;
  captured: string;
  /** 1 while the ledger holds money for it. */
  holding: number;
  checked_at: number;
}

/** Purser's answer to one real-time request. */
export interface CardRequestRow {
  id: string;
  authorization_id: string;
  /** Its place among the authorization's requests, from 0. */
  place: number;
  amount: string;
  approved: number;
  /** 1 once the answer has been given a second time. */
  repeated: number;
}

export interface CardSchema {
  issued_cards: IssuedCardRow;
  card_authorizations: CardAuthorizationRow;
  card_requests: CardRequestRow;
  /** Stripe's transactions that are in the ledger. */
  card_transactions: { id: string };
  /** When Stripe's own lists were last read to the end. */
  card_readings: { realm: string; read_at: number };
}
