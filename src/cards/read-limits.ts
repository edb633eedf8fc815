import { distance } from "fastest-levenshtein";
import { parseCardAmount } from "../config/cards.ts";
import { accept, type Refusal, type Result, refuse } from "../core/errors.ts";
import type { Asset } from "../core/money.ts";
import { oneLine } from "../core/text.ts";
import { CARD_AMOUNTS, type CardLimits } from "../spending/issued-cards/limits.ts";
import { CATEGORIES } from "./categories.ts";

const SUGGESTIONS = 5;
const STEM_LENGTH = 5;

export type TypedLimits = CardLimits<string | number>;

export function readLimits(typed: TypedLimits, currency: Asset): Result<CardLimits> {
  const limits: CardLimits = {};
  for (const name of CARD_AMOUNTS) {
    if (typed[name] === undefined) continue;
    const parsed = parseCardAmount(typed[name], currency);
    if (!parsed.ok) return invalid(`${name}: it ${parsed.why}.`);
    if (parsed.money.units === 0n) return invalid(`${name} must be above 0. freeze_card stops a card.`);
    limits[name] = parsed.money;
  }
  if (!typed.allowedCategories) return accept(limits);
  const names = typed.allowedCategories.map(
    (name) =>
      name
        .toLowerCase()
        .match(/[a-z0-9]+/g)
        ?.join("_") ?? "",
  );
  const unknown = names.find((name) => !CATEGORIES.includes(name));
  if (unknown === undefined) return accept({ ...limits, allowedCategories: [...new Set(names)] });
  return invalid(
    `"${oneLine(unknown, 60)}" is not one of Stripe's categories. The nearest: ${alike(unknown).join(", ")}.`,
  );
}

export function invalid(message: string): Refusal {
  return refuse("invalid_input", {
    message,
    next: "Nothing was made or changed. Correct the arguments and call again.",
  });
}

/** The names are long, so a shared word says more than spelling does. */
function alike(typed: string): string[] {
  const stems = typed.split("_").map((word) => word.slice(0, STEM_LENGTH));
  return CATEGORIES.map((name) => ({
    name,
    shared: stems.filter((stem) => name.includes(stem)).length,
    edits: distance(typed, name),
  }))
    .sort((a, b) => b.shared - a.shared || a.edits - b.edits)
    .slice(0, SUGGESTIONS)
    .map(({ name }) => name);
}
