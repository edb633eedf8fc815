import type Stripe from "stripe";
import { allowsCategory, CARD_AMOUNTS, type CardLimits } from "../spending/issued-cards/limits.ts";

const INTERVALS = { amount: "all_time", dailyLimit: "daily", maxPerCharge: "per_authorization" } as const;

type Controls = Stripe.Issuing.CardCreateParams.SpendingControls;

/** The card's limits as Stripe keeps them, with or without Purser. */
export function spendingControls(limits: CardLimits): Controls {
  return {
    spending_limits: CARD_AMOUNTS.flatMap((name) =>
      limits[name] ? { amount: Number(limits[name].units), interval: INTERVALS[name] } : [],
    ),
    ...(limits.allowedCategories?.length && {
      allowed_categories: limits.allowedCategories as Controls["allowed_categories"],
    }),
  };
}

/** The card's limits, and whatever is tighter at Stripe: the owner may have set that in the dashboard. */
export function tighterControls(limits: CardLimits, there: Stripe.Issuing.Card.SpendingControls): Controls {
  const ours = spendingControls(limits);
  const amounts = ours.spending_limits ?? [];
  for (const { amount, interval, categories } of there.spending_limits ?? []) {
    const same = categories?.length
      ? undefined
      : amounts.find((each) => each.interval === interval && !each.categories);
    if (same) same.amount = Math.min(same.amount, amount);
    else amounts.push({ amount, interval, ...(categories?.length && { categories }) });
  }
  if (!there.allowed_categories?.length) return ours;
  const shared = there.allowed_categories.filter((category) => allowsCategory(limits, category));
  // An empty list would allow any.
  return { ...ours, allowed_categories: shared.length > 0 ? shared : there.allowed_categories };
}
