import { setTimeout as sleep } from "node:timers/promises";
import type Stripe from "stripe";
import { HOUR, SECOND } from "../core/clock.ts";
import { accept, type Refusal, type Result } from "../core/errors.ts";
import { noteIssued, noteNotIssued } from "../spending/issued-cards/at-stripe.ts";
import type { Card } from "../spending/issued-cards/card.ts";
import type { Issuing } from "./issuing.ts";
import { spendingControls } from "./spending-controls.ts";

/** How far this machine's clock may be from Stripe's. */
export const CLOCK_MARGIN_MS = HOUR;
export const PAGE_SIZE = 100;
const REFUSED = [400, 401, 402, 403, 404];
/** Stripe's answer while another request with the same idempotency key is under way. */
const IN_USE = 409;
const IN_USE_TRIES = 20;
const IN_USE_PAUSE_MS = 250;

/** Makes the reserved card at Stripe, once however many callers try. */
export async function issueCard(issuing: Issuing, card: Card, triedBefore: boolean): Promise<Result<Card>> {
  // Stripe forgets an idempotency key after a day, and until then repeats even a 500 that did make a card.
  const found = triedBefore ? await findIssued(issuing, card) : accept(undefined);
  if (!found.ok) return inDoubt(found);
  if (found.value) return accept(found.value);

  for (let tries = 1; ; tries++) {
    const made = await issuing.ask((stripe) =>
      stripe.issuing.cards.create(paramsOf(card), { idempotencyKey: card.id }),
    );
    if (made.ok) return accept(await issuing.store.write((tx) => noteIssued(tx, card.id, made.value)));
    const status = Number(made.details?.httpStatus);
    if (REFUSED.includes(status)) {
      await issuing.store.write((tx) => noteNotIssued(tx, card.id));
      return { ...made, error: { ...made.error, next: `No card was made. ${made.error.next}` } };
    }
    if (status !== IN_USE || tries === IN_USE_TRIES) return inDoubt(made);
    await sleep(IN_USE_PAUSE_MS);
  }
}

/** Looks among Stripe's cards for the one that an earlier try made, and keeps it. */
export async function findIssued(issuing: Issuing, card: Card): Promise<Result<Card | undefined>> {
  const created = { gte: Math.floor((card.created_at - CLOCK_MARGIN_MS) / SECOND) };
  const found = await issuing.ask(async (stripe) => {
    for await (const each of stripe.issuing.cards.list({ cardholder: card.cardholder, created, limit: PAGE_SIZE })) {
      if (each.metadata.purser_card === card.id) return each;
    }
    return undefined;
  });
  if (!found.ok) return found;
  const issued = found.value;
  return accept(issued && (await issuing.store.write((tx) => noteIssued(tx, card.id, issued))));
}

function paramsOf({ id, agent, cardholder, currency, limits }: Card): Stripe.Issuing.CardCreateParams {
  return {
    type: "virtual",
    status: "active",
    cardholder,
    currency: currency.code.toLowerCase(),
    spending_controls: spendingControls(limits),
    ...(limits.amount && { lifecycle_controls: { cancel_after: { payment_count: 1 } } }),
    metadata: { purser_card: id, purser_agent: agent },
  };
}

function inDoubt(refusal: Refusal): Refusal {
  const next = "The card may have been made. Repeat this exact call: that never makes a second one.";
  return { ...refusal, error: { ...refusal.error, next } };
}
