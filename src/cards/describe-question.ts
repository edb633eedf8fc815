import { oneLine } from "../core/text.ts";
import type { Approval } from "../spending/approvals/questions.ts";
import type { CardLimits } from "../spending/issued-cards/limits.ts";

const MAX_WORDS_LENGTH = 200;

/** Every category is named, however many: the owner approves all of them. */
export function describeLimits(limits: CardLimits<string>, currency: string): string {
  const { amount, dailyLimit, maxPerCharge, allowedCategories } = limits;
  return [
    amount ? `${amount} ${currency} once` : `${dailyLimit} ${currency} a day`,
    maxPerCharge && `${maxPerCharge} a charge`,
    allowedCategories?.length ? `at ${allowedCategories.join(" or ")}` : "at any merchant",
  ]
    .filter(Boolean)
    .join(", ");
}

/** The agent's own words come last, so that they cannot pass for Purser's. */
export function describeCardQuestion(card: NonNullable<Approval["card"]>, reason?: string): string {
  const which = `${card.live ? "live" : "test"} card`;
  const [to, from] = [card.limits, card.from].map((limits) => limits && describeLimits(limits, card.currency));
  const change = from === to ? `, which is for ${to}` : ` from (${from}) to (${to})`;
  const verb = card.unfreeze ? (from === to ? "unfreezing" : "unfreezing and changing") : "changing";
  const asked = card.id ? `${verb} the ${which} ending ${card.last4}${change}` : `a new ${which} for ${to}`;
  const words = reason || card.label;
  return words ? `${asked}. The agent says: "${oneLine(words, MAX_WORDS_LENGTH)}"` : asked;
}
