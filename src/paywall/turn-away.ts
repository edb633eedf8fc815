import { type ErrorCode, type Refusal, refuse } from "../core/errors.ts";
import type { Goods } from "../spending/goods.ts";

export const NOT_CHARGED = "Nothing was charged.";

/** A refusal for a buyer, with its HTTP status. 402 says that signing anew is safe, and comes with a challenge. */
export function turnAway(status: number, code: ErrorCode, message: string, next: string): Refusal {
  return refuse(code, { message, next }, { status });
}

export function badRequest(message: string, status = 400): Refusal {
  return turnAway(status, "invalid_input", message, `${NOT_CHARGED} Correct the request.`);
}

/** The cause goes to the owner's log: it may name a file or a host. */
export function outOfOrder(): Refusal {
  const next = "Send the same request again, with the same payment if it had one. That cannot cost twice.";
  return turnAway(503, "internal_error", "The paywall cannot serve this at the moment.", next);
}

export function statusOf({ details }: Refusal): number {
  return typeof details?.status === "number" ? details.status : 500;
}

export function jsonAnswer(status: number, value: unknown, headers: Goods["headers"] = {}): Goods {
  const all = { "content-type": "application/json", "cache-control": "no-store", ...headers };
  return { status, headers: all, body: Buffer.from(JSON.stringify(value)) };
}

export function refusalAnswer(refusal: Refusal): Goods {
  const status = statusOf(refusal);
  return jsonAnswer(status, { error: refusal.error }, status === 503 || status === 429 ? { "retry-after": "2" } : {});
}
