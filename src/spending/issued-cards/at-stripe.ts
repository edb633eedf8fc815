import type { Realm } from "../../core/networks.ts";
import type { Db } from "../../store/schema.ts";
import { type Card, cardFrom, findCard, OPEN_STATES, readCard } from "./card.ts";
import { setCardState } from "./change.ts";

// What is known of each card's twin at Stripe.

/** A card that was given up and then turns out to exist is cancelled. */
export async function noteIssued(tx: Db, id: string, issued: { id: string; last4: string }): Promise<Card> {
  const { state, version, stripe_id } = await readCard(tx, id);
  if (stripe_id === null) {
    const next =
      state === "creating" ? ({ state: "active" } as const) : ({ state: "cancelled", version: version + 1 } as const);
    await tx
      .updateTable("issued_cards")
      .set({ ...next, stripe_id: issued.id, last4: issued.last4 })
      .where("id", "=", id)
      .execute();
  }
  return readCard(tx, id);
}

/** Frees its key, as any refusal does. */
export async function noteNotIssued(tx: Db, id: string): Promise<void> {
  await tx
    .updateTable("issued_cards")
    .set({ state: "failed", idempotency_key: null })
    .where("id", "=", id)
    .where("state", "=", "creating")
    .execute();
}

/** The number may go down: an older version that reached Stripe last is what Stripe has, and must be written over. */
export async function notePushed(tx: Db, id: string, version: number): Promise<Card> {
  await tx.updateTable("issued_cards").set({ pushed_version: version }).where("id", "=", id).execute();
  return readCard(tx, id);
}

/** A push that failed may still have arrived, and after a newer one. */
export async function notePushInDoubt(tx: Db, { id, pushed_version }: Card): Promise<void> {
  await tx
    .updateTable("issued_cards")
    .set({ pushed_version })
    .where("id", "=", id)
    .where("pushed_version", ">", pushed_version)
    .execute();
}

export async function noteCancelled(tx: Db, realm: Realm, stripeId: string, now: number): Promise<void> {
  const card = await findCard(tx, { realm, stripe_id: stripeId });
  if (card) await notePushed(tx, card.id, (await setCardState(tx, card, "cancelled", now)).version);
}

/** Those that have run out, those that Stripe has not heard the last of, and those begun before `stuckBefore`. */
export async function cardsNeedingCare(db: Db, realm: Realm, now: number, stuckBefore: number): Promise<Card[]> {
  const cards = db.selectFrom("issued_cards").selectAll().where("realm", "=", realm);
  const rows = await cards
    .where("state", "in", OPEN_STATES)
    .where("expires_at", "<=", now)
    .union(cards.whereRef("version", "<>", "pushed_version"))
    .union(cards.where("state", "=", "creating").where("created_at", "<", stuckBefore))
    .execute();
  return rows.map(cardFrom);
}

/** From when Stripe's lists may hold something new. Undefined with no card. */
export async function lastReading(db: Db, realm: Realm): Promise<number | undefined> {
  const reading = await db.selectFrom("card_readings").select("read_at").where("realm", "=", realm).executeTakeFirst();
  if (reading) return reading.read_at;
  const cards = db.selectFrom("issued_cards").select("created_at").where("realm", "=", realm);
  return (await cards.orderBy("id").limit(1).executeTakeFirst())?.created_at;
}

export async function noteReading(tx: Db, realm: Realm, read_at: number): Promise<void> {
  await tx
    .insertInto("card_readings")
    .values({ realm, read_at })
    .onConflict((conflict) => conflict.column("realm").doUpdateSet({ read_at }))
    .execute();
}

/** Authorizations that hold money, those longest unasked about first. They go to the back of the line. */
export async function takeHolding(tx: Db, realm: Realm, limit: number, now: number): Promise<string[]> {
  const rows = await tx
    .selectFrom("card_authorizations")
    .innerJoin("issued_cards", "issued_cards.id", "card_authorizations.card_id")
    .select("card_authorizations.id")
    .where("holding", "=", 1)
    .where("realm", "=", realm)
    .orderBy("checked_at")
    .limit(limit)
    .execute();
  const ids = rows.map(({ id }) => id);
  if (ids.length > 0)
    await tx.updateTable("card_authorizations").set({ checked_at: now }).where("id", "in", ids).execute();
  return ids;
}
