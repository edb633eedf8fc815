import type { Money } from "../core/money.ts";
import type { Answer } from "../spending/answers.ts";
import { isSubstantial, missingFields } from "./judge-answer.ts";
import type { Order } from "./order.ts";
import type { Context } from "./purser.ts";

/** These say that the request was wrong, not the seller. */
const CALLERS_FAULT: readonly unknown[] = [400, 405, 422];

export function noteAnswer(
  context: Context,
  order: Order,
  answer: Pick<Answer, "content">,
  startedAt: number,
  price: Money,
): void {
  const { request, expectedFields = [] } = order;
  context.sellers.note(context.scope.realm, request.url.origin, {
    success: true,
    at: context.clock(),
    price,
    latencyMs: performance.now() - startedAt,
    substantial: isSubstantial(answer),
    complete: expectedFields.length > 0 ? missingFields(answer, expectedFields).length === 0 : undefined,
  });
}

/** `status` is the seller's, if it gave one. */
export function noteFailure(context: Context, { request }: Order, status: unknown, price?: Money): void {
  if (context.settings.offline || CALLERS_FAULT.includes(status)) return;
  context.sellers.note(context.scope.realm, request.url.origin, { success: false, at: context.clock(), price });
}
