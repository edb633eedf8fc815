import { cardCurrency } from "../../config/cards.ts";
import type { Asset } from "../../core/money.ts";
import type { Realm } from "../../core/networks.ts";
import type { IssuedCardRow } from "../../store/card-schema.ts";
import type { Db } from "../../store/schema.ts";
import { applyWish, type CardLimits, restoreLimits, sameLimits, showLimits } from "./limits.ts";

export interface Card extends Omit<IssuedCardRow, "realm" | "currency" | "limits"> {
  realm: Realm;
  currency: Asset;
  limits: CardLimits;
}

export const OPEN_STATES = ["active", "frozen"] as const;

export function cardFrom(row: IssuedCardRow): Card {
  const currency = cardCurrency(row.currency);
  return { ...row, realm: row.realm as Realm, currency, limits: restoreLimits(JSON.parse(row.limits), currency) };
}

export async function findCard(
  db: Db,
  match: Partial<Record<"id" | "agent" | "realm" | "stripe_id" | "idempotency_key", string>>,
): Promise<Card | undefined> {
  const row = await db
    .selectFrom("issued_cards")
    .selectAll()
    .where((eb) => eb.and(match))
    .executeTakeFirst();
  return row && cardFrom(row);
}

export async function readCard(db: Db, id: string): Promise<Card> {
  const card = await findCard(db, { id });
  if (!card) throw new Error(`the ledger has no card ${id}`);
  return card;
}

/** A card is expired from that moment on, whenever its row catches up. */
export function stateAt({ state, expires_at }: Card, now: number): Card["state"] {
  return (state === "active" || state === "frozen") && expires_at !== null && now >= expires_at ? "expired" : state;
}

export function isOpen(card: Card, now: number): boolean {
  return OPEN_STATES.some((state) => state === stateAt(card, now));
}

/** A change that Stripe must be told of. */
export async function reviseCard(
  tx: Db,
  card: Card,
  { state = card.state, limits = card.limits }: Partial<Pick<Card, "state" | "limits">>,
): Promise<Card> {
  const version = card.version + 1;
  const thawed_version = card.state === "frozen" && state === "active" ? version : card.thawed_version;
  const isTighter = sameLimits(applyWish(card.limits, limits).tightened, limits);
  const loosened_version = isTighter ? card.loosened_version : version;
  await tx
    .updateTable("issued_cards")
    .set({ state, limits: JSON.stringify(showLimits(limits)), version, thawed_version, loosened_version })
    .where("id", "=", card.id)
    .execute();
  return { ...card, state, limits, version, thawed_version, loosened_version };
}
