import { accept, type Result, refuse } from "../../core/errors.ts";
import { isObject, type JsonObject, parseJson } from "../../core/json.ts";
import { oneLine } from "../../core/text.ts";
import { contentOf } from "../../net/content.ts";
import type { HttpResponse } from "../../net/message.ts";
import { type MppChallenge, readMppChallenges } from "../mpp/challenge.ts";
import { decodeHeader } from "./encoding.ts";

export const MAX_OFFERS = 100;
export const MAX_CHALLENGE_BYTES = 1024 * 1024;

const LIGHTNING = /(?:^|,)\s*(?:L402|LSAT)\b/i;
const NO_X402: Challenge = { version: 2, inHeader: false, offers: [] };

export interface Challenge {
  /** As the seller gave it, so it may be one that we do not speak. */
  version: number;
  inHeader: boolean;
  /** Exactly as they came. Any of them may be nonsense. */
  offers: readonly unknown[];
  /** What the seller takes over MPP, beside or in place of x402. */
  mpp?: readonly MppChallenge[];
  resource?: JsonObject;
  extensions?: JsonObject;
  /** The seller's own words, made printable. */
  remark?: string;
  quoteHash?: string;
}

/** Finds the challenge in a 402, wherever the seller put it. */
export function readChallenge(response: HttpResponse): Result<Challenge> {
  const { headers } = response;
  const fromHeader = challengeIn(decodeHeader(headers["payment-required"] ?? headers["x-payment-required"]), true);
  const fromBody = fromHeader?.offers.length ? undefined : challengeIn(jsonBody(response), false);
  const mpp = readMppChallenges(headers["www-authenticate"]);
  const challenge = fromBody?.offers.length
    ? fromBody
    : (fromHeader ?? fromBody ?? (mpp.length > 0 ? NO_X402 : undefined));
  const count = (challenge?.offers.length ?? 0) + mpp.length;

  if (count === 0 && LIGHTNING.test(headers["www-authenticate"] ?? "")) {
    return refuse("no_payable_offer", {
      message: "The seller wants payment over L402 (Lightning), and Purser pays over x402 and MPP only.",
      next: "Nothing was paid. Use another service.",
    });
  }
  if (!challenge) {
    return refuse("bad_challenge", {
      message:
        "The seller answered 402 with no x402 or MPP challenge that can be read. It may be a paywall for people.",
      next: "Nothing was paid. Check the URL and the method, or use another service.",
    });
  }
  if (count > MAX_OFFERS) {
    return refuse("bad_challenge", {
      message: `The seller's challenge has ${count} offers, and Purser reads at most ${MAX_OFFERS}.`,
      next: "Nothing was paid. Use another service.",
    });
  }
  return accept({ ...challenge, mpp, quoteHash: headers["x-quote-hash"] });
}

function jsonBody(response: HttpResponse): unknown {
  if (response.body.length > MAX_CHALLENGE_BYTES) return undefined;
  const content = contentOf(response);
  return parseJson("text" in content ? content.text : response.body.toString());
}

export function challengeIn(json: unknown, inHeader: boolean): Challenge | undefined {
  const envelope = Array.isArray(json) && json.some(looksLikeOffer) ? { accepts: json } : json;
  if (!isObject(envelope)) return undefined;
  const listed = envelope.accepts ?? envelope.paymentRequirements ?? (looksLikeOffer(envelope) ? envelope : undefined);
  const offers = Array.isArray(listed) ? listed : isObject(listed) ? [listed] : undefined;
  if (!offers) return undefined;

  const { x402Version: stated, resource, extensions, error } = envelope;
  const hasV1Names = offers.some((offer) => isObject(offer) && "maxAmountRequired" in offer && !("amount" in offer));
  const inferred = hasV1Names && !inHeader ? 1 : 2;
  return {
    version: typeof stated === "number" || typeof stated === "string" ? Number(stated) : inferred,
    inHeader,
    offers,
    resource: isObject(resource) ? resource : typeof resource === "string" ? { url: resource } : undefined,
    extensions: isObject(extensions) ? extensions : undefined,
    remark: typeof error === "string" ? oneLine(error) : undefined,
  };
}

function looksLikeOffer(value: unknown): boolean {
  return isObject(value) && "scheme" in value && "payTo" in value;
}

/** Why the seller refused a payment, where its headers say. `clean` runs before the text is cut to length. */
export function remarkIn({ headers }: HttpResponse, clean: (text: string) => string): string | undefined {
  const challenge = decodeHeader(headers["payment-required"]);
  const receipt = decodeHeader(headers["payment-response"] ?? headers["x-payment-response"]);
  const remark = (isObject(receipt) && receipt.errorReason) || (isObject(challenge) && challenge.error);
  return typeof remark === "string" ? oneLine(clean(remark)) : undefined;
}
