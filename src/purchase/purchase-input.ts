import { accept, type Result, refuse } from "../core/errors.ts";
import type { HttpRequest } from "../net/message.ts";
import { HTTP_CHANNEL } from "./http-channel.ts";
import type { Order } from "./order.ts";
import { buildRequest, hashRequest, type RequestInput } from "./request.ts";

export const MAX_FALLBACKS = 7;

const CREDENTIAL = /auth|cookie|token|secret|passw|session|credential|signature|(?:api|access|subscription)[-_]?key/;

export interface PurchaseInput
  extends RequestInput,
    Pick<Order, "maxPrice" | "idempotencyKey" | "promised" | "checkInput" | "expectedFields"> {
  fallbackUrls?: readonly string[];
}

/** The call's own order, then one for each fallback. A request that is listed twice is made once. */
export function ordersOf(input: PurchaseInput): Result<[Order, ...Order[]]> {
  const { maxPrice, idempotencyKey, promised, checkInput, expectedFields, fallbackUrls = [] } = input;
  const orderFor = (request: HttpRequest): Order => ({
    request,
    channel: HTTP_CHANNEL,
    requestHash: hashRequest(request),
    maxPrice,
    idempotencyKey,
    promised,
    checkInput,
    expectedFields,
  });
  const own = buildRequest(input);
  if (!own.ok) return own;

  const orders: [Order, ...Order[]] = [orderFor(own.value)];
  for (const [index, url] of fallbackUrls.entries()) {
    const request = buildRequest({ ...input, url });
    if (!request.ok)
      return refuse(request.error.code, {
        ...request.error,
        message: `fallbackUrls.${index}: ${request.error.message}`,
      });
    const order = orderFor(
      request.value.url.origin === own.value.url.origin ? request.value : withoutCredentials(request.value),
    );
    if (!orders.some(({ requestHash }) => requestHash === order.requestHash)) orders.push(order);
  }
  return accept(orders);
}

/** A key for one seller is not for its rivals. */
function withoutCredentials(request: HttpRequest): HttpRequest {
  return {
    ...request,
    headers: Object.fromEntries(Object.entries(request.headers).filter(([name]) => !CREDENTIAL.test(name))),
  };
}
