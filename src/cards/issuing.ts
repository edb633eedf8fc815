import type Stripe from "stripe";
import { badVariable } from "../config/bad-config.ts";
import type { IssuingSettings } from "../config/cards.ts";
import { accept, maskSecrets, messageOf, type Refusal, type Result, refuse } from "../core/errors.ts";
import { isObject } from "../core/json.ts";
import { oneLine } from "../core/text.ts";
import { connectStripe } from "../protocols/stripe-client.ts";
import type { Context } from "../purchase/purser.ts";

/** A context with a key for Stripe Issuing. */
export interface Issuing extends Context, IssuingSettings {
  /** One exchange with Stripe. Its failure is a value, whose `details.httpStatus` is Stripe's if it answered. */
  ask<T>(exchange: (stripe: Stripe) => Promise<T>): Promise<Result<T>>;
}

export function issuingIn(context: Context, signal = context.closing): Result<Issuing> {
  const { issuing } = context.settings;
  if (!issuing) return badVariable("PURSER_ISSUING_KEY is not set, and cards need the owner's Stripe Issuing key.");
  return accept({
    ...context,
    ...issuing,
    ask: async (exchange) => {
      const stripe = await connectStripe({ key: issuing.key, url: issuing.url, http: context.http, signal });
      try {
        return accept(await exchange(stripe));
      } catch (error) {
        if (error instanceof stripe.errors.StripeError) return explain(error);
        throw error;
      }
    },
  });
}

export function noSuchCard(): Refusal {
  return refuse("not_found", { message: "There is no card with this id.", next: "list_cards lists them, for free." });
}

function explain(error: InstanceType<Stripe["errors"]["StripeError"]>): Refusal {
  const { statusCode: httpStatus, detail } = error;
  if (httpStatus === undefined) {
    const cause = error.type === "StripeConnectionError" && isObject(detail) ? ` ${messageOf(detail)}` : "";
    return refuse("unreachable", { message: `No answer came from Stripe.${cause}`, next: "Try again. That is free." });
  }
  // Stripe quotes a key that it does not know.
  const said = oneLine(maskSecrets(error.message).replace(/\b[sr]k_\S+|\d{12,}/g, "[hidden]"), 300);
  const next =
    httpStatus === 401 || httpStatus === 403
      ? "Ask the owner to check PURSER_ISSUING_KEY and its permissions."
      : "Try again, which is free. If Stripe says the same, tell the owner.";
  return refuse("http_error", { message: `Stripe answered ${httpStatus}: ${said}`, next }, { httpStatus });
}
