import type Stripe from "stripe";
import * as z from "zod";
import type { ErrorCode } from "../core/errors.ts";
import type { Standing } from "./payments.ts";

export interface Verdict extends Standing {
  /** Stripe read the request and would not do it. That may be the payment's fault or the account's. */
  refused?: boolean;
  /** Stripe failed, and will replay that failure to the same idempotency key. */
  broke?: boolean;
}

// Stripe's messages quote tokens and keys, so only its codes are ever passed on.
const word = z
  .string()
  .regex(/^[a-z_]{1,64}$/)
  .optional()
  .catch(undefined);
const errorSchema = z.object({
  statusCode: z.number().optional().catch(undefined),
  rawType: word,
  code: word,
  decline_code: word,
  param: word,
});

const NEVER_CHARGEABLE = new Set(["amount_too_small", "amount_too_large", "token_already_used"]);

export function undecided(code: ErrorCode, message: string): Verdict {
  return { status: "unknown", code, message };
}

export function verdictOnIntent({ status, last_payment_error: error }: Stripe.PaymentIntent): Verdict {
  if (status === "succeeded") return { status: "confirmed", code: null, message: null };
  if (status === "canceled") return declined("canceled");
  // It was made with a card, so it is back here only because that card failed. The hub never gives it another.
  if (status === "requires_payment_method") return declined(word.parse(error?.decline_code ?? error?.code));
  return undecided("timed_out", `Stripe has not decided yet${because(word.parse(status))}.`);
}

export function verdictOnError(thrown: unknown): Verdict {
  const { statusCode, rawType, code, decline_code: reason, param } = errorSchema.safeParse(thrown).data ?? {};
  if (statusCode === undefined) return undecided("unreachable", "The hub had no answer from Stripe.");
  if (statusCode === 402 && rawType === "card_error") return declined(reason ?? code);
  if (statusCode === 401 || statusCode === 403) return undecided("bad_config", "Stripe does not accept the hub's key.");
  if (statusCode === 429 || code === "rate_limit")
    return undecided("rate_limited", "Stripe asked the hub to slow down.");

  const refused = [400, 402, 404].includes(statusCode) && rawType === "invalid_request_error";
  const trouble = undecided("http_error", `Stripe answered ${statusCode}${because(code)}.`);
  return refused && (NEVER_CHARGEABLE.has(code ?? "") || param === "currency")
    ? {
        status: "failed",
        code: "invalid_input",
        message: `Stripe cannot charge this${because(code ?? param)}.`,
        refused,
      }
    : { ...trouble, refused, broke: statusCode === 500 };
}

export function declined(reason: string | undefined): Verdict {
  return { status: "failed", code: "card_declined", message: `The card was declined${because(reason)}.` };
}

function because(reason: string | undefined): string {
  return reason ? ` (${reason})` : "";
}
