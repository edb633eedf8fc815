import { encodePaymentRequiredHeader } from "@x402/core/http";
import type { PaymentRequired, PaymentRequirements } from "@x402/core/types";
import { bazaarResourceServerExtension, declareDiscoveryExtension } from "@x402/extensions/bazaar";
import type { Refusal } from "../core/errors.ts";
import type { JsonObject } from "../core/json.ts";
import type { Money } from "../core/money.ts";
import type { Goods } from "../spending/goods.ts";
import type { Till } from "./till.ts";
import { jsonAnswer } from "./turn-away.ts";

const WINDOW_SECONDS = 300;
const METHODS_WITH_BODY = ["POST", "PUT", "PATCH"];

/** Facilitators refuse a longer one. */
export const MAX_DESCRIPTION_LENGTH = 500;
/** Of `input` and `example` together, as JSON. Buyers echo them in a header, and Node takes 16 kB of those in all. */
export const MAX_INPUT_LENGTH = 4000;

/** What the seller says of a route, for buyers and for the Bazaar. */
export interface About {
  description?: string;
  /** A JSON schema of the query, the body or a tool's arguments. */
  input?: JsonObject;
  example?: JsonObject;
}

export interface Description extends About {
  /** With no query, which may hold a secret. */
  url: string;
  method: string;
  tool?: string;
}

export async function offerFor({ x402, network, payTo }: Till, price: Money): Promise<PaymentRequirements> {
  const { address: asset, domain } = network.usdc;
  const [offer] = await x402.buildPaymentRequirements({
    scheme: "exact",
    network: network.id,
    payTo,
    price: { amount: price.units.toString(), asset, extra: { ...domain } },
    maxTimeoutSeconds: WINDOW_SECONDS,
  });
  if (!offer) throw new Error("the resource server made no offer");
  return offer;
}

export async function challengeFor(
  till: Till,
  item: Description & { price: Money },
  refusal?: Refusal,
): Promise<PaymentRequired> {
  const remark = refusal ? `${refusal.error.code}: ${refusal.error.message} ${refusal.error.next}` : "Payment required";
  const resource = { url: item.url, description: item.description ?? "" };
  return till.x402.createPaymentRequiredResponse([await offerFor(till, item.price)], resource, remark, declared(item));
}

export function challengeHeaders(challenge: PaymentRequired): Goods["headers"] {
  return { "payment-required": encodePaymentRequiredHeader(challenge) };
}

/** v2 buyers read the header, and v1 buyers the body. */
export function challengeAnswer({ network }: Till, challenge: PaymentRequired): Goods {
  const { url: resource, description } = challenge.resource;
  const outputSchema = (challenge.extensions?.bazaar as JsonObject | undefined)?.info;
  const accepts = challenge.accepts.map(({ amount, ...offer }) => ({
    ...offer,
    network: network.name,
    maxAmountRequired: amount,
    resource,
    description,
    mimeType: "",
    outputSchema,
  }));
  return jsonAnswer(402, { x402Version: 1, error: challenge.error, accepts }, challengeHeaders(challenge));
}

function declared({ method, tool, description, input: inputSchema, example }: Description): JsonObject {
  if (tool !== undefined) {
    const schema = inputSchema ?? { type: "object" };
    return declareDiscoveryExtension({
      toolName: tool,
      description,
      transport: "streamable-http",
      inputSchema: schema,
      example,
    });
  }
  const given = { inputSchema, input: example };
  const bodyType = inputSchema || example ? "json" : "text";
  const { bazaar } = declareDiscoveryExtension(METHODS_WITH_BODY.includes(method) ? { ...given, bodyType } : given);
  return { bazaar: bazaarResourceServerExtension.enrichDeclaration?.(bazaar, { method, adapter: undefined }) };
}
