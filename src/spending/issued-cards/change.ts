import { type CardBudget, cardCurrency } from "../../config/cards.ts";
import { accept, type Refusal, type Result, refuse } from "../../core/errors.ts";
import type { ApprovalRow } from "../../store/control-schema.ts";
import type { Db } from "../../store/schema.ts";
import { useApproval } from "../approvals/payments.ts";
import { checkCeilings, noBudget } from "./budget.ts";
import { type Card, isOpen, readCard, reviseCard, stateAt } from "./card.ts";
import { applyWish, CARD_AMOUNTS, type CardLimits, restoreLimits, sameLimits, showLimits } from "./limits.ts";
import { askAboutCard, type CardQuestion, withdrawQuestions } from "./questions.ts";
import { hashOf } from "./reserve.ts";

export interface CardWish {
  limits: CardLimits;
  unfreeze?: boolean;
  reason?: string;
}

/** Tightens at once, and asks the owner about the rest. What is tighter stays so even if the rest is refused. */
export async function changeCard(
  tx: Db,
  before: Card,
  wish: CardWish,
  budget: CardBudget | undefined,
  now: number,
): Promise<Result<{ approvalId?: string }>> {
  if (!isOpen(before, now)) return notOpen(before, now);
  const { wanted, tightened } = applyWish(before.limits, wish.limits);
  const card = sameLimits(tightened, before.limits) ? before : await reviseCard(tx, before, { limits: tightened });
  const unfreeze = card.state === "frozen" && wish.unfreeze === true;
  const requestHash = hashOf([card.id, showLimits(tightened), showLimits(wanted), unfreeze]);
  await withdrawQuestions(tx, card, now, requestHash);
  if (!unfreeze && sameLimits(wanted, tightened)) return accept({});

  const { id, agent, realm, label, last4, currency } = card;
  if (budget?.currency.code !== currency.code) return tighterOnly(noBudget(currency.code));
  const raised = CARD_AMOUNTS.filter((name) => wanted[name]?.units !== tightened[name]?.units);
  const ceiling = checkCeilings(Object.fromEntries(raised.map((name) => [name, wanted[name]])), budget);
  if (ceiling) return tighterOnly(ceiling);

  const about = {
    ...{ id, label: label ?? undefined, last4: last4 ?? undefined, live: realm === "main", currency: currency.code },
    ...{ limits: showLimits(wanted), from: showLimits(tightened), unfreeze },
  };
  const asked = await askAboutCard(tx, { agent, realm, requestHash, card: about, reason: wish.reason }, now);
  return asked.ok ? accept({ approvalId: asked.value.id }) : tighterOnly(asked);
}

/** Only the owner may ask for `active`. A card that has ended stays as it is. */
export async function setCardState(
  tx: Db,
  card: Card,
  state: Exclude<Card["state"], "creating" | "failed">,
  now: number,
): Promise<Card> {
  if (card.state !== "active" && card.state !== "frozen") return card;
  await withdrawQuestions(tx, card, now);
  return card.state === state ? card : reviseCard(tx, card, { state });
}

/** A change holds from the owner's yes. A new card waits for its agent's call, so that its 30 minutes start then. */
export async function grantCardChange(tx: Db, { id, detail }: ApprovalRow, now: number): Promise<void> {
  const { card: asked }: Pick<CardQuestion, "card"> = JSON.parse(detail);
  if (asked.id === undefined) return;
  await useApproval(tx, id);
  const card = await readCard(tx, asked.id);
  if (!isOpen(card, now)) return;
  const limits = restoreLimits(asked.limits, cardCurrency(asked.currency));
  await reviseCard(tx, card, { limits, state: asked.unfreeze ? "active" : card.state });
}

export function notOpen(card: Card, now: number): Refusal {
  return refuse(
    "payment_closed",
    card.state === "creating"
      ? { message: "This card is not made yet.", next: "Nothing was changed. Repeat its create_card call first." }
      : { message: `This card is ${stateAt(card, now)}.`, next: "Nothing was changed. create_card makes another." },
  );
}

function tighterOnly(refusal: Refusal): Refusal {
  const next = "Nothing was loosened, and whatever was tighter now holds. list_cards shows the card for free.";
  return { ...refusal, error: { ...refusal.error, next } };
}
