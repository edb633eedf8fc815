import type Stripe from "stripe";
import { CARD_AMOUNTS, type CardLimits } from "../spending/issued-cards/limits.ts";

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

/** A field that is left out stays as it was. Stripe clears one for an empty value, which the client's types leave out. */
export function changedControls(limits: CardLimits): Stripe.Issuing.CardUpdateParams.SpendingControls {
  return { allowed_categories: "" as never, ...spendingControls(limits) };
}
