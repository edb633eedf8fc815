import type { ErrorCode } from "../core/errors.ts";
import type { Status } from "../spending/status.ts";

// Published types may import nothing from other packages, so these repeat the tools' output schemas.
// no-drift.ts compiles them against those schemas.

export type { ErrorCode, Status };

/** A refusal is returned, never thrown. */
export interface Failure {
  error: {
    code: ErrorCode;
    message: string;
    /** What to do now, and whether doing it can cost money. */
    next: string;
  };
  payment?: Payment;
  /** The owner's rule that refused it, such as `limits.perMonth`. */
  rule?: string;
  remainingToday?: string;
  offers?: Offer[];
  inProgress?: boolean;
  attempts?: Attempt[];
  totalCost?: string;
  missingInput?: string[];
  example?: Record<string, unknown>;
  /** The seller's, as are `contentType` and `body`. */
  status?: number;
  contentType?: string;
  body?: unknown;
}

export interface OfflineFailure extends Failure {
  accepted: false;
  /** True if the payment was too much to take on trust, and could be taken online. */
  requireOnline: boolean;
  transactionId?: string;
  /** The `offline` limit that the payment would have passed. */
  limit?: string;
}

/** `if (outcome.error)` tells the two apart. */
export type Outcome<Value> = (Value & { error?: undefined }) | Failure;

/** So does `if (outcome.accepted)`. */
export type OfflineOutcome<Value> = (Value & { accepted: true; error?: undefined }) | OfflineFailure;

export interface Payment {
  id: string;
  kind: string;
  direction: "out" | "in";
  status: Status;
  amount: string;
  currency: string;
  network?: string;
  payTo?: string;
  payer?: string;
  url?: string;
  transaction?: string;
  idempotencyKey?: string;
  reason?: string;
  validUntil?: string;
  createdAt: string;
}

export interface Answer {
  status: number;
  contentType: string;
  location?: string;
  /** Parsed, if it is JSON and fits one page. */
  body: unknown;
  /** `getPayment` has the rest, from this offset. */
  nextOffset?: number;
  totalLength?: number;
  /** Where an answer that is neither text nor a small image was saved. */
  file?: string;
  bytes?: number;
  /** What an MCP client gets as an image block. */
  image?: { mimeType: string; bytes: Uint8Array };
}

export interface Purchase extends Answer {
  /** Null if the answer was free. */
  payment: Payment | null;
  remainingToday: string;
  retry?: boolean;
  answerId?: string;
  missingFields?: string[];
  /** For a call with `fallbackUrls`, as is `totalCost`. */
  attempts?: Attempt[];
  totalCost?: string;
}

export interface LookUp extends Partial<Answer> {
  payment: Payment | null;
  inProgress?: boolean;
  note?: string;
  /** The seller's signed receipt, as it came. */
  receipt?: Record<string, unknown>;
  sellerResponse?: { status?: number; contentType?: string; body?: unknown };
}

export interface Offer {
  payable: boolean;
  why: string;
  protocol?: string;
  scheme?: string;
  network?: string;
  price?: string;
  payTo?: string;
}

export interface Attempt {
  url: string;
  /** `ok`, `missing_fields`, `passed_over`, `not_needed` or an error's code. */
  outcome: string;
  cost: string;
  message?: string;
  paymentId?: string;
  paymentStatus?: Status;
}

export interface SellerRecord {
  /** From 0 to 1. */
  score: number;
  tries: number;
  successes: number;
  checkedForFields: number;
  hadExpectedFields: number;
  failuresInRow: number;
  latencyMs?: number;
  lastPrice?: string;
  lowestPrice?: string;
  highestPrice?: string;
  passedOverUntil?: string;
}

export interface Inspection {
  method: string;
  missingInput?: string[];
  seller?: SellerRecord;
  price: string | null;
  free: boolean;
  wouldPay: boolean;
  whyNot?: { code: string; message: string; next: string };
  offers: Offer[];
  description?: string;
  input?: Record<string, unknown>;
}

export interface Queue {
  depth: number;
  /** Null until a connection has been tried. */
  online: boolean | null;
  checkedAt: string | null;
  lastSyncAt: string | null;
  oldest: { transactionId: string; kind: string; createdAt: string; ageSeconds: number; problem?: string } | null;
}

export interface LimitChange {
  status: "applied" | "awaiting_approval";
  /** In force now. */
  limits: { maxPerCall: string; maxPerDay: string };
  id?: string;
  requested?: { maxPerCall?: string; maxPerDay?: string };
  note: string;
}

export interface Summary {
  agent: string;
  realm: "main" | "test";
  spentToday: string;
  spentSession: string;
  heldToday: string;
  remainingToday: string;
  limits: {
    maxPerCall: string;
    maxPerDay: string;
    maxPerSession?: string;
    maxPerMonth?: string;
    maxPerServiceDay?: string;
    maxPerEndpointDay?: string;
    callsPerMinute?: number;
    approveAbove?: string;
  };
  frozen: boolean;
  approvals: { id: string; kind: string; state: string; lapsesAt: string }[];
  recentPayments: Payment[];
  byService: { service: string; spent: string; payments: number }[];
  /** From the paywall. Only the default agent is shown them. */
  earnings?: { today: string; unconfirmed: string };
  queue: Queue;
  cards: { currency: string; takenToday: string; pending: string; pendingCount: number }[];
  alerts: {
    kind:
      | "payment_unknown"
      | "queue_unsynced"
      | "budget"
      | "failure_streak"
      | "price_spike"
      | "duplicate"
      | "burst"
      | "new_service";
    message: string;
    at: string;
    agent?: string;
    service?: string;
    paymentId?: string;
    rule?: string;
  }[];
}

export interface Account {
  address: string;
  network: string;
  balance: string | null;
  online: boolean;
  asOf?: string;
  ageSeconds?: number;
  fund?: string;
  note?: string;
}

export interface Balance extends Omit<Account, "address" | "online"> {
  address: string | null;
  online?: boolean;
  currency: string;
  mode: "READ_ONLY" | "STELLAR_ONLY" | "EVM_ONLY" | "SOLANA_ONLY" | "FULL";
  accounts: Account[];
}

export interface NewWallet {
  address: string;
  network: string;
  fund: string;
  file: string;
  encrypted: boolean;
  note: string;
}

export interface Acceptance {
  accepted: boolean;
  transactionId: string;
  /** The terminal's signature over `statement`. */
  proof: string;
  proofBytes: number;
  synced: boolean;
  queued: boolean;
  voucher?: string;
  payment: Payment;
  /** True if this call accepted nothing new, and repeats an earlier one. */
  retry?: boolean;
  note?: string;
  statement: Record<string, unknown>;
  publicKey: string;
}

export interface VoucherAcceptance extends Acceptance {
  payer: string;
  payerKnown: boolean;
}

export interface SyncReport {
  online: boolean;
  uploaded: number;
  failed: number;
  remaining: number;
  errors: { transactionId: string; code: string; message: string }[];
}

export interface ListedField {
  name: string;
  in: "path" | "query" | "body";
  required: boolean;
  type?: string;
  description?: string;
  example?: unknown;
}

/** All of its text is a stranger's. */
export interface Listing {
  url: string;
  method: string;
  name?: string;
  description: string;
  category?: string;
  /** In USDC. Null if the listing asks for another asset. */
  price: string | null;
  networks: string[];
  payable: boolean;
  overLimit?: boolean;
  input?: { bodyType?: string; fields: ListedField[]; moreFields?: number };
}

export interface SearchPage {
  results: Listing[];
  nextCursor?: string;
  indexed: number;
  indexedAt: string | null;
  /** Some directory has never been read to its end. */
  partial: boolean;
  note: string;
}
