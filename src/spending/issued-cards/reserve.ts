import { createHash } from "node:crypto";
import type { CardBudget } from "../../config/cards.ts";
import { DAY, MINUTE } from "../../core/clock.ts";
import { accept, type Refusal, type Result, refuse } from "../../core/errors.ts";
import { formatMoney } from "../../core/money.ts";
import type { Db } from "../../store/schema.ts";
import { needsApproval, useApproval } from "../approvals/payments.ts";
import type { Scope } from "../find-payments.ts";
import { newId } from "../ledger.ts";
import { cardBucket, readTotal } from "../totals.ts";
import { checkBudget, checkCeilings, whyAgentIsStopped } from "./budget.ts";
import { type Card, cardFrom, findCard, OPEN_STATES, readCard } from "./card.ts";
import { applyWish, type CardLimits, showLimits } from "./limits.ts";
import { askAboutCard, howToApprove } from "./questions.ts";

export const SINGLE_USE_LASTS_MS = 30 * MINUTE;
/** For one agent. Each can spend while Purser is down. */
export const MAX_OPEN_CARDS = 50;
/** For one agent. Stripe charges for each card, outside the budget, also for one that is cancelled at once. */
export const MAX_CARDS_A_DAY = 100;

export interface CardOrder extends Scope {
  limits: CardLimits;
  label?: string;
  idempotencyKey?: string;
  cardholder: string;
}

/** Puts the card on disk before Stripe hears of it, or finds the one that this call repeats. */
export async function reserveCard(
  tx: Db,
  order: CardOrder,
  budget: CardBudget,
  now: number,
): Promise<Result<{ card: Card; repeated: boolean }>> {
  const { agent, realm, label = null, idempotencyKey = null, cardholder } = order;
  const requestHash = hashOf([budget.currency.code, showLimits(order.limits), label]);
  const open = await openCardsOf(tx, order, now);
  const earlier = idempotencyKey
    ? await findCard(tx, { agent, realm, idempotency_key: idempotencyKey })
    : await stillUsable(
        tx,
        open.filter((card) => card.request_hash === requestHash),
      );
  if (earlier && earlier.request_hash !== requestHash) return conflict();
  if (earlier && earlier.state !== "creating") return accept({ card: earlier, repeated: true });

  const stopped = await whyAgentIsStopped(tx, agent);
  if (stopped) return stopped;
  if (earlier) return accept({ card: earlier, repeated: true });

  const { amount } = order.limits;
  // The owner's limit on one charge goes onto the card, so that Stripe keeps it while Purser is down.
  const limits = amount ? order.limits : applyWish(order.limits, { maxPerCharge: budget.perCharge }).tightened;
  const refusal =
    checkCeilings(order.limits, budget) ??
    (amount && (await checkBudget(tx, realm, budget, amount, now))) ??
    (open.length >= MAX_OPEN_CARDS ? tooManyCards() : undefined) ??
    (await checkPace(tx, order, now)) ??
    (await unlessApproved(tx, { ...order, limits }, requestHash, budget, now));
  if (refusal) return refusal;

  const id = newId("card");
  await tx
    .insertInto("issued_cards")
    .values({
      ...{ id, agent, realm, label, cardholder, state: "creating", currency: budget.currency.code },
      ...{ limits: JSON.stringify(showLimits(limits)), idempotency_key: idempotencyKey, request_hash: requestHash },
      ...{ version: 1, pushed_version: 1, thawed_version: 0, loosened_version: 0 },
      created_at: now,
      expires_at: amount ? now + SINGLE_USE_LASTS_MS : null,
    })
    .execute();
  return accept({ card: await readCard(tx, id), repeated: false });
}

export function hashOf(request: unknown): string {
  return createHash("sha256").update(JSON.stringify(request)).digest("hex");
}

async function openCardsOf(db: Db, { agent, realm }: Scope, now: number): Promise<Card[]> {
  const rows = await db
    .selectFrom("issued_cards")
    .selectAll()
    .where((eb) => eb.and({ agent, realm }))
    .where("state", "in", ["creating", ...OPEN_STATES])
    .orderBy("id", "desc")
    .execute();
  return rows.map(cardFrom).filter((card) => now < (card.expires_at ?? Number.POSITIVE_INFINITY));
}

async function stillUsable(db: Db, cards: readonly Card[]): Promise<Card | undefined> {
  for (const card of cards) {
    if (!card.limits.amount || (await readTotal(db, cardBucket(card.realm, card.id))).spent === 0n) return card;
  }
  return undefined;
}

async function checkPace(db: Db, { agent, realm }: Scope, now: number): Promise<Refusal | undefined> {
  const made = await db
    .selectFrom("issued_cards")
    .select("id")
    .where((eb) => eb.and({ agent, realm }))
    .where("state", "<>", "failed")
    .where("created_at", ">", now - DAY)
    .execute();
  if (made.length < MAX_CARDS_A_DAY) return undefined;
  return refuse("rate_limited", {
    message: `An agent may make ${MAX_CARDS_A_DAY} cards in 24 hours.`,
    next: "No card was made. Use one that is open, or ask again later, which is free.",
  });
}

async function unlessApproved(
  tx: Db,
  { agent, realm, limits, label }: CardOrder,
  requestHash: string,
  { approveAbove, currency }: CardBudget,
  now: number,
): Promise<Refusal | undefined> {
  const size = limits.amount ?? limits.dailyLimit;
  if (!size || !needsApproval(size, approveAbove)) return undefined;
  const card = { label, live: realm === "main", currency: currency.code, limits: showLimits(limits) };
  const asked = await askAboutCard(tx, { agent, realm, requestHash, card }, now);
  if (!asked.ok) return asked;
  const { id, approved } = asked.value;
  if (approved) return void (await useApproval(tx, id));
  return refuse(
    "approval_required",
    {
      message: `This card is for ${formatMoney(size)} ${currency.code}, and above ${formatMoney(approveAbove)} the owner must approve.`,
      next: `No card was made. ${howToApprove(id)} Once it is approved, repeating this exact call makes the card.`,
    },
    { approvalId: id },
  );
}

function conflict(): Refusal {
  return refuse("idempotency_conflict", {
    message: "This idempotencyKey has made a card with other arguments.",
    next: "No card was made. list_cards shows that one for free, and a new key makes another.",
  });
}

function tooManyCards(): Refusal {
  return refuse("over_limit", {
    message: `This agent has ${MAX_OPEN_CARDS} open cards, which is the most.`,
    next: "No card was made. Use one of them, or end one with freeze_card and cancel: true.",
  });
}
