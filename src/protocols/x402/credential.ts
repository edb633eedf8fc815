import { isObject, type JsonObject } from "../../core/json.ts";
import type { HeaderMap } from "../../net/message.ts";
import type { Authorization } from "../../wallet/account.ts";
import type { PayableOffer } from "../offer.ts";
import type { Challenge } from "./challenge.ts";
import { encodeHeader } from "./encoding.ts";

const V1_HEADER = "x-payment";
const V2_HEADER = "payment-signature";
export const PAYMENT_HEADERS: readonly string[] = [V1_HEADER, V2_HEADER];
const PAYMENT_IDENTIFIER = "payment-identifier";
export const QUOTE_HEADER = "x-quote-hash";

/** Facilitators refuse a longer description. */
const MAX_DESCRIPTION_LENGTH = 500;
/** Node's servers refuse more than 16 kB of headers in all. */
const MAX_PAYMENT_HEADERS_LENGTH = 12_000;

/** The headers that carry one authorization to the seller. */
export function paymentHeaders(
  challenge: Challenge,
  offer: PayableOffer,
  { payload }: Authorization,
  paymentId: string,
): HeaderMap {
  const names = headerNames(challenge);
  const echo = { accepted: offer.raw, resource: withShortDescription(challenge.resource) };
  const { scheme, network } = offer.raw;
  const message =
    challenge.version === 1
      ? { x402Version: 1, scheme, network, payload, ...(challenge.inHeader && echo) }
      : { x402Version: 2, payload, ...echo };

  const declared = challenge.version === 2 ? challenge.extensions : undefined;
  const identifier = identify(declared, paymentId);
  // A seller takes a payment without the extensions that it only echoes, but not one that is too large to reach it.
  const whole = encodeHeader({ ...message, extensions: declared && { ...declared, ...identifier } });
  const fits = whole.length * names.length <= MAX_PAYMENT_HEADERS_LENGTH;
  const value = fits ? whole : encodeHeader({ ...message, extensions: identifier });
  return {
    ...Object.fromEntries(names.map((name) => [name, value])),
    ...(challenge.quoteHash && { [QUOTE_HEADER]: challenge.quoteHash }),
  };
}

/** A seller that mixes the versions may read either name. Both carry the same signature, which is spent once. */
function headerNames({ version, inHeader, remark = "" }: Challenge): readonly string[] {
  if (version === 1) return inHeader || /payment-signature/i.test(remark) ? PAYMENT_HEADERS : [V1_HEADER];
  return /x-payment/i.test(remark) ? PAYMENT_HEADERS : [V2_HEADER];
}

function withShortDescription(resource: JsonObject | undefined): JsonObject | undefined {
  if (typeof resource?.description !== "string") return resource;
  return {
    ...resource,
    description: resource.description.slice(0, MAX_DESCRIPTION_LENGTH).replace(/[\ud800-\udbff]$/, ""),
  };
}

/** A seller refuses a known id under a new signature, so it names the payment, and never the agent's key. */
function identify(extensions: JsonObject | undefined, id: string): JsonObject | undefined {
  const declared = extensions?.[PAYMENT_IDENTIFIER];
  if (!isObject(declared)) return undefined;
  return {
    [PAYMENT_IDENTIFIER]: { ...declared, info: { required: false, ...(isObject(declared.info) && declared.info), id } },
  };
}
