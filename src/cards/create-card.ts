import type * as z from "zod";
import { badVariable } from "../config/bad-config.ts";
import { accept, type Result } from "../core/errors.ts";
import { oneLine } from "../core/text.ts";
import type { Caller } from "../purchase/caller.ts";
import type { Context } from "../purchase/purser.ts";
import { noBudget } from "../spending/issued-cards/budget.ts";
import { reserveCard } from "../spending/issued-cards/reserve.ts";
import { describeCard } from "./describe-card.ts";
import { issueCard } from "./issue-card.ts";
import { issuingIn } from "./issuing.ts";
import { invalid, readLimits, type TypedLimits } from "./read-limits.ts";
import type { newCardView } from "./views.ts";

const NOTE = "Only the owner can see the card's number and CVC, in the console. list_cards shows what it is charged.";
const REPEATED = "This is the card that the same call made before. A new idempotencyKey makes another.";

export async function createCard(
  context: Context,
  input: TypedLimits & { currency?: string; label?: string; idempotencyKey?: string },
  caller: Caller,
): Promise<Result<z.infer<typeof newCardView>>> {
  const issuing = issuingIn(context, caller.leaving);
  if (!issuing.ok) return issuing;
  const { store, clock, realm, cardholder, scope, settings } = issuing.value;
  if (!cardholder)
    return badVariable("PURSER_ISSUING_CARDHOLDER is not set, and Stripe issues each card to a cardholder.");
  const budget = settings.cards;
  if (!budget) return noBudget();
  const currency = input.currency?.trim().toUpperCase() ?? budget.currency.code;
  if (currency !== budget.currency.code) return noBudget(oneLine(currency));

  if ((input.amount === undefined) === (input.dailyLimit === undefined)) {
    return invalid("Give either amount, for a single-use card, or dailyLimit, for a standing one.");
  }
  const limits = readLimits(input, budget.currency);
  if (!limits.ok) return limits;

  const label = input.label && oneLine(input.label);
  const order = {
    agent: scope.agent,
    realm,
    cardholder,
    label,
    limits: limits.value,
    idempotencyKey: input.idempotencyKey,
  };
  const reserved = await store.write((tx) => reserveCard(tx, order, budget, clock()));
  if (!reserved.ok) return reserved;
  const { card, repeated } = reserved.value;
  const issued = card.state === "creating" ? await issueCard(issuing.value, card, repeated) : accept(card);
  if (!issued.ok) return issued;

  const view = await store.read((db) => describeCard(db, issued.value, clock()));
  return accept({ card: view, repeated, note: repeated ? `${REPEATED} ${NOTE}` : NOTE });
}
