import type { Result } from "../core/errors.ts";
import { formatMoney } from "../core/money.ts";
import type { Context } from "../purchase/purser.ts";
import { findCard } from "../spending/issued-cards/card.ts";
import { issuingIn, noSuchCard } from "./issuing.ts";
import { invalid, readLimits } from "./read-limits.ts";

/** Plain `miscellaneous` can be allowed on a card, but the test helpers do not take it. */
const DEFAULT_CATEGORY = "general_services";

export interface TestSwipe {
  id: string;
  amount: string;
  currency: string;
  approved: boolean;
  captured: boolean;
  /** Stripe's. */
  reason?: string;
}

/** A purchase through Stripe's test helpers, which the sandbox's stand-in serves too. */
export async function testSwipe(
  context: Context,
  wish: { cardId: string; amount: string; merchant?: string; category?: string; hold?: boolean },
): Promise<Result<TestSwipe>> {
  const issuing = issuingIn(context);
  if (!issuing.ok) return issuing;
  const { store, realm, ask } = issuing.value;
  if (realm !== "test")
    return invalid("A swipe can be simulated only with a test key, and PURSER_ISSUING_KEY is live.");
  const card = await store.read((db) => findCard(db, { id: wish.cardId.trim(), realm }));
  const stripeId = card?.stripe_id;
  if (!stripeId) return noSuchCard();
  const read = readLimits(
    { amount: wish.amount, allowedCategories: [wish.category ?? DEFAULT_CATEGORY] },
    card.currency,
  );
  if (!read.ok) return read;
  const { amount = { units: 0n, asset: card.currency }, allowedCategories: [category] = [] } = read.value;

  return ask(async ({ testHelpers: { issuing: helpers } }) => {
    const merchant_data = { name: wish.merchant ?? "Test shop", category: category as never };
    const made = await helpers.authorizations.create({ card: stripeId, amount: Number(amount.units), merchant_data });
    const { id, approved } = made;
    const captured = approved && !wish.hold;
    if (captured) await helpers.authorizations.capture(id);
    const reason = made.request_history.at(-1)?.reason;
    return { id, amount: formatMoney(amount), currency: card.currency.code, approved, captured, reason };
  });
}
