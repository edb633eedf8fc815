import type { Realm } from "../../core/networks.ts";
import type { Db } from "../../store/schema.ts";
import { enterPayment } from "../ledger.ts";
import { isFurther, openAuthorization, requestsOf, reversedIn, type Standing } from "./authorization.ts";
import { type Card, findCard } from "./card.ts";
import { setCardState } from "./change.ts";
import { draftOn, rebook } from "./rebook.ts";

// Stripe's word on what has happened. It is booked whatever the limits say, since the money has moved or can.

/** Merchants check a card with up to one unit of its currency. Stripe does not count that as its use until it is captured. */
const CARD_CHECK_UNITS = 100n;
const UNASKED = "approved by Stripe without Purser";

export interface OnCard {
  id: string;
  stripeCardId: string;
  /** In upper case. */
  currency: string;
  merchant: string;
  at: number;
}

export interface CardTransaction extends OnCard {
  /** Below zero for money that comes back. */
  units: bigint;
  /** Set for a capture of an authorization. */
  authorizationId?: string;
}

export interface CardAuthorization extends OnCard {
  standing: Standing;
  /** Stripe's reason for its last decision. */
  reason: string;
  transactions: CardTransaction[];
}

export async function recordAuthorization(tx: Db, realm: Realm, told: CardAuthorization, now: number): Promise<void> {
  const card = await cardOf(tx, realm, told);
  if (!card) return;
  const known = await openAuthorization(tx, card, told);
  const isOwnCapture = ({ authorizationId, units }: CardTransaction): boolean =>
    authorizationId === told.id && units > 0n;
  const captures: CardTransaction[] = [];
  for (const each of told.transactions.filter(isOwnCapture)) if (await isNew(tx, each)) captures.push(each);

  const further = isFurther(told.standing, known);
  const reversed = reversedIn(told.standing, told.transactions.filter(isOwnCapture).length);
  const newlyReversed = reversed > BigInt(known.reversed) && { reversed: String(reversed) };
  if (further || newlyReversed || captures.length > 0) {
    const captured = captures.reduce((sum, { units }) => sum + units, BigInt(known.captured));
    const next = { ...known, ...(further && told.standing), ...newlyReversed, captured: String(captured) };
    await rebook(tx, card, next, { captures, heldAt: told.at, heldBecause: UNASKED }, now);
    if (captured > 0n || BigInt(next.granted) > CARD_CHECK_UNITS) await useUp(tx, card, now);
  }
  if (known.status === null && told.standing.status === "declined" && (await requestsOf(tx, told.id)).length === 0) {
    const draft = draftOn(card, told.merchant, BigInt(told.standing.amount), told.at);
    await enterPayment(tx, draft, { status: "declined", transaction: told.id, reason: `by Stripe: ${told.reason}` });
  }
  for (const each of told.transactions) if (!isOwnCapture(each)) await recordTransaction(tx, realm, each, now);
}

export async function recordTransaction(tx: Db, realm: Realm, told: CardTransaction, now: number): Promise<void> {
  const card = await cardOf(tx, realm, told);
  if (!card || told.units === 0n || !(await isNew(tx, told))) return;
  const { id: transaction, merchant, units, at, authorizationId } = told;
  if (units < 0n) {
    const draft = { ...draftOn(card, merchant, -units, at), kind: "refund", direction: "in" } as const;
    await enterPayment(tx, draft, { status: "pending", transaction }, { status: "confirmed" });
    return;
  }
  if (authorizationId === undefined) {
    const forced = { status: "confirmed", reason: "captured with no authorization" } as const;
    await enterPayment(tx, draftOn(card, merchant, units, at), { status: "pending", transaction }, forced);
  } else {
    const known = await openAuthorization(tx, card, { id: authorizationId, merchant });
    const next = { ...known, captured: String(BigInt(known.captured) + units) };
    await rebook(tx, card, next, { captures: [told], heldAt: at, heldBecause: UNASKED }, now);
  }
  await useUp(tx, card, now);
}

async function cardOf(db: Db, realm: Realm, { id, stripeCardId, currency }: OnCard): Promise<Card | undefined> {
  const card = await findCard(db, { realm, stripe_id: stripeCardId });
  if (card && card.currency.code !== currency) throw new Error(`${id} is not in the currency of its card, ${card.id}`);
  return card;
}

async function isNew(tx: Db, { id }: CardTransaction): Promise<boolean> {
  if (await tx.selectFrom("card_transactions").select("id").where("id", "=", id).executeTakeFirst()) return false;
  await tx.insertInto("card_transactions").values({ id }).execute();
  return true;
}

async function useUp(tx: Db, card: Card, now: number): Promise<void> {
  if (!card.limits.amount) return;
  if (card.state === "active" || card.state === "frozen") await setCardState(tx, card, "used", now);
  // Word that Stripe has cancelled it may come before word of why.
  else await tx.updateTable("issued_cards").set({ state: "used" }).where("id", "=", card.id).execute();
}
