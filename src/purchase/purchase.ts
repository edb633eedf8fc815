import type { Result } from "../core/errors.ts";
import { buy } from "./buy.ts";
import type { Caller } from "./caller.ts";
import { tryInTurn } from "./fall-back.ts";
import { findEarlier } from "./find-earlier.ts";
import type { Bought } from "./order.ts";
import { ordersOf, type PurchaseInput } from "./purchase-input.ts";
import type { Context } from "./purser.ts";

export type { PurchaseInput };

/** Gets the answer to a request, from its seller or else from a fallback, and pays none of them twice. */
export async function purchase(context: Context, input: PurchaseInput, caller: Caller): Promise<Result<Bought>> {
  const orders = ordersOf(input);
  if (!orders.ok) return orders;
  const accounts = await context.wallet.accounts();
  if (!accounts.ok) return accounts;
  if (input.fallbackUrls?.length) return tryInTurn(context, orders.value, caller);

  const earlier = await findEarlier(context, orders.value);
  return earlier.ok ? buy(context, orders.value[0], earlier.value[0], caller) : earlier;
}
