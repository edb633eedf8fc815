import { randomInt } from "node:crypto";
import { CATEGORIES } from "../../cards/categories.ts";
import { SECOND } from "../../core/clock.ts";
import { type Account, ApiError, amountIn, type Card, newId } from "./account.ts";

const INTERVALS = ["all_time", "daily", "per_authorization"];

export function createCard(account: Account, form: URLSearchParams): Card {
  const { cardholder, livemode } = account;
  if (form.get("cardholder") !== cardholder.id) throw new ApiError(`No such cardholder: '${form.get("cardholder")}'`);
  const currency = form.get("currency") ?? "";
  if (!["usd", "eur", "gbp"].includes(currency)) throw new ApiError(`Invalid currency: ${currency}`);
  if (form.get("type") !== "virtual") throw new ApiError("This stand-in issues only virtual cards.");

  const number = `400000999${String(randomInt(10 ** 7)).padStart(7, "0")}`;
  const count = form.get("lifecycle_controls[cancel_after][payment_count]");
  const card: Card = {
    ...{ id: newId("ic"), object: "issuing.card", livemode, created: account.now(), type: "virtual", currency },
    ...{ cardholder, last4: number.slice(-4), status: form.get("status") ?? "inactive" },
    exp_month: 8,
    exp_year: new Date(account.now() * SECOND).getUTCFullYear() + 3,
    metadata: Object.fromEntries(
      [...form].flatMap(([name, value]) => (name.startsWith("metadata[") ? [[name.slice(9, -1), value]] : [])),
    ),
    lifecycle_controls: count === null ? null : { cancel_after: { payment_count: Number(count) } },
    spending_controls: controlsIn(form, { allowed_categories: null, spending_limits: [] }),
  };
  account.cards.set(card.id, card);
  account.secrets.set(card.id, { number, cvc: String(randomInt(100, 1000)) });
  return card;
}

export async function updateCard(account: Account, card: Card, form: URLSearchParams): Promise<Card> {
  if (card.status === "canceled") throw new ApiError("A canceled card cannot be updated.");
  card.spending_controls = controlsIn(form, card.spending_controls);
  card.status = form.get("status") ?? card.status;
  await account.emit("issuing_card.updated", card);
  return card;
}

/** What the form leaves out stays, and an empty value clears. */
function controlsIn(form: URLSearchParams, before: Card["spending_controls"]): Card["spending_controls"] {
  const categories = [...form]
    .filter(([name]) => name.startsWith("spending_controls[allowed_categories]["))
    .map(([, value]) => value);
  if (!categories.every((name) => CATEGORIES.includes(name))) throw new ApiError("Invalid allowed_categories");
  const cleared = form.get("spending_controls[allowed_categories]") === "";

  const limits: Card["spending_controls"]["spending_limits"] = [];
  for (;;) {
    const name = `spending_controls[spending_limits][${limits.length}]`;
    const interval = form.get(`${name}[interval]`);
    if (interval === null) break;
    if (!INTERVALS.includes(interval)) throw new ApiError(`This stand-in has no interval ${interval}.`);
    limits.push({ amount: amountIn(form, `${name}[amount]`), interval });
  }
  return {
    allowed_categories: categories.length > 0 ? categories : cleared ? null : before.allowed_categories,
    spending_limits: limits.length > 0 ? limits : before.spending_limits,
  };
}
