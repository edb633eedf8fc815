import { parseCardAmount } from "../../config/cards.ts";
import { type Asset, formatMoney, type Money } from "../../core/money.ts";

export const CARD_AMOUNTS = ["amount", "dailyLimit", "maxPerCharge"] as const;
type AmountName = (typeof CARD_AMOUNTS)[number];

/** A single-use card has an `amount`, and a standing one a `dailyLimit`. No categories, or an empty list, is any. */
export type CardLimits<Amount = Money> = Partial<Record<AmountName, Amount>> & { allowedCategories?: string[] };

export function showLimits(limits: CardLimits): CardLimits<string> {
  const shown: CardLimits<string> = {};
  for (const name of CARD_AMOUNTS) if (limits[name]) shown[name] = formatMoney(limits[name]);
  if (limits.allowedCategories?.length) shown.allowedCategories = [...limits.allowedCategories].sort();
  return shown;
}

export function restoreLimits(shown: CardLimits<string>, currency: Asset): CardLimits {
  const limits: CardLimits = { allowedCategories: shown.allowedCategories };
  for (const name of CARD_AMOUNTS) {
    const parsed = shown[name] === undefined ? undefined : parseCardAmount(shown[name], currency);
    if (parsed && !parsed.ok) throw new Error(`a stored card's ${name} ${parsed.why}`);
    limits[name] = parsed?.money;
  }
  return limits;
}

export function sameLimits(a: CardLimits, b: CardLimits): boolean {
  return JSON.stringify(showLimits(a)) === JSON.stringify(showLimits(b));
}

/** The limits with all of the wish, and with only as much of it as allows nothing new. */
export function applyWish(limits: CardLimits, wish: CardLimits): { wanted: CardLimits; tightened: CardLimits } {
  const [wanted, tightened] = [{ ...limits }, { ...limits }];
  for (const name of CARD_AMOUNTS) {
    const [now, then] = [limits[name], wish[name]];
    if (then) wanted[name] = then;
    if (then && (!now || then.units < now.units)) tightened[name] = then;
  }
  if (wish.allowedCategories) {
    wanted.allowedCategories = wish.allowedCategories;
    const shared = wish.allowedCategories.filter((category) => allowsCategory(limits, category));
    if (shared.length > 0) tightened.allowedCategories = shared;
  }
  return { wanted, tightened };
}

export function allowsCategory({ allowedCategories }: CardLimits, category: string): boolean {
  return !allowedCategories?.length || allowedCategories.includes(category);
}
