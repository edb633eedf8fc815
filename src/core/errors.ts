/** Every code a result can carry. Programs match on these, so a code is never renamed or reused. */
export const ERROR_CODES = [
  "invalid_input",
  "bad_config",
  "no_wallet",
  "wallet_exists",
  "over_call_limit",
  "over_daily_limit",
  "over_session_limit",
  "over_max_price",
  "over_limit",
  "frozen",
  "approval_required",
  "insufficient_funds",
  "url_not_allowed",
  "bad_challenge",
  "no_payable_offer",
  "wrong_payee",
  "bad_manifest",
  "http_error",
  "tool_error",
  "unreachable",
  "too_large",
  "paid_not_delivered",
  "idempotency_conflict",
  "payment_closed",
  "answer_gone",
  "not_found",
  "cancelled",
  "rate_limited",
  "timed_out",
  "transfer_unconfirmed",
  "over_exposure",
  "card_number_refused",
  "card_declined",
  "bad_voucher",
  "bad_proof",
  "replay",
  "expired",
  "blocked",
  "storage_error",
  "internal_error",
] as const;

export type ErrorCode = (typeof ERROR_CODES)[number];

export interface Explanation {
  message: string;
  /** What to do now, and whether doing it can cost money. */
  next: string;
}

export interface Refusal {
  ok: false;
  error: Explanation & { code: ErrorCode };
  /** Shown beside the error: the payment, the seller's status, the offers. */
  details?: Record<string, unknown>;
}

export type Result<T> = { ok: true; value: T } | Refusal;

export function accept<T>(value: T): { ok: true; value: T } {
  return { ok: true, value };
}

export function refuse(code: ErrorCode, explanation: Explanation, details?: Record<string, unknown>): Refusal {
  return { ok: false, error: { code, message: explanation.message, next: explanation.next }, details };
}

/** A broken machine, thrown from deep down, that still knows what its owner should do. */
export class Fault extends Error {
  readonly refusal: Refusal;

  constructor(code: ErrorCode, explanation: Explanation, cause?: unknown) {
    super(explanation.message, { cause });
    this.refusal = refuse(code, explanation);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system error, such as ENOENT. */
export function systemCode(error: unknown): string | undefined {
  const code = error instanceof Error && "code" in error ? error.code : undefined;
  return typeof code === "string" ? code : undefined;
}

export const SAFE_TO_REPEAT =
  "Repeating this exact call within ten minutes, or with the same idempotencyKey at any time, never pays twice.";

export function refusalOf(thrown: unknown): Refusal {
  if (thrown instanceof Fault) return thrown.refusal;
  return refuse("internal_error", {
    message: `Purser failed unexpectedly: ${maskSecrets(messageOf(thrown)).slice(0, 300)}`,
    next: `${SAFE_TO_REPEAT} If it fails again, ask the owner to run \`purser doctor\`.`,
  });
}

/** Libraries quote their arguments in errors, and keys, signatures and payment headers are all long unbroken runs. */
export function maskSecrets(text: string): string {
  return text.replace(/[A-Za-z0-9+=]{50,}/g, "[hidden]");
}

/** The JSON that an agent or a script sees for a refusal. */
export function failureOf(refusal: Refusal): Record<string, unknown> {
  return { error: refusal.error, ...refusal.details };
}
