import type { CardAuthorizationRow } from "../../store/card-schema.ts";
import type { Db } from "../../store/schema.ts";
import { listPayments } from "../find-payments.ts";
import { type Draft, enterPayment, movePayment, type Step } from "../ledger.ts";
import { requestsOf, stillHeld } from "./authorization.ts";
import type { Card } from "./card.ts";

/** More rows than any merchant's increments and captures come to. */
const MAX_HOLDS = 10_000;

/** Held money. It has no `id` while it is the rest of a row that has just been decided. */
interface Piece {
  id?: string;
  units: bigint;
  heldAt: number;
}

export interface News {
  captures?: readonly { units: bigint; at: number }[];
  /** When and why any money that is newly held was held. */
  heldAt: number;
  heldBecause: string;
  /** In place of Stripe's status. */
  freedBecause?: string;
}

/** A card's payments belong to no session, so the card's id stands there. */
export function draftOn(card: Card, merchant: string, units: bigint, createdAt: number): Draft {
  const { id: session, agent, realm, currency: asset } = card;
  return {
    agent,
    session,
    realm,
    kind: "card",
    direction: "out",
    amount: { units, asset },
    payTo: merchant,
    createdAt,
  };
}

export async function heldFor(db: Db, authorizationId: string): Promise<Piece[]> {
  const held = await listPayments(db, { transaction_id: authorizationId, status: "pending" }, { limit: MAX_HOLDS });
  return held
    .map(({ id, amount, createdAt }) => ({ id, units: amount.units, heldAt: createdAt }))
    .reverse()
    .sort((a, b) => a.heldAt - b.heldAt);
}

/**
 * Stores the authorization, and brings its payments into line with it. A hold cannot change and a decided payment is
 * final, so what is left of a hold becomes a new row, in the day of the old one.
 */
export async function rebook(
  tx: Db,
  card: Card,
  authorization: CardAuthorizationRow,
  news: News,
  now: number,
): Promise<void> {
  const { id: transaction, merchant } = authorization;
  const enter = (units: bigint, at: number, reason: string, ...later: Step[]): Promise<unknown> =>
    enterPayment(tx, draftOn(card, merchant, units, at), { status: "pending", transaction, reason }, ...later);
  const pieces = await heldFor(tx, transaction);

  for (const capture of news.captures ?? []) {
    let left = capture.units;
    for (let piece = pieces[0]; piece && left > 0n; piece = pieces[0]) {
      const units = least(piece.units, left);
      const captured = { status: "confirmed", reason: "captured" } as const;
      const price = { amount: { units, asset: card.currency }, payTo: merchant };
      if (piece.id) await movePayment(tx, piece.id, { ...captured, price }, now);
      else await enter(units, piece.heldAt, "the rest of a hold", captured);
      pieces.splice(0, 1, ...(units < piece.units ? [{ units: piece.units - units, heldAt: piece.heldAt }] : []));
      left -= units;
    }
    if (left > 0n) await enter(left, capture.at, "captured with no hold", { status: "confirmed" });
  }

  const toHold = stillHeld(authorization, await requestsOf(tx, transaction));
  let wanted = toHold;
  for (const piece of pieces) {
    const kept = least(piece.units, wanted);
    wanted -= kept;
    if (piece.id && kept === piece.units) continue;
    if (piece.id) await movePayment(tx, piece.id, release(authorization, news), now);
    if (kept > 0n) await enter(kept, piece.heldAt, "the rest of a hold");
  }
  if (wanted > 0n) await enter(wanted, news.heldAt, news.heldBecause);

  const { status, decided, granted, amount, reversed, captured } = authorization;
  await tx
    .updateTable("card_authorizations")
    .set({ status, decided, granted, amount, reversed, captured, holding: Number(toHold > 0n) })
    .where("id", "=", transaction)
    .execute();
}

function release({ status }: CardAuthorizationRow, { freedBecause }: News): Step {
  if (freedBecause) return { status: "failed", reason: freedBecause };
  if (status === "expired") return { status: "expired", reason: "never captured" };
  if (status === "closed") return { status: "failed", reason: "not captured" };
  if (status === "declined") return { status: "failed", reason: "declined by Stripe" };
  return { status: "failed", reason: status === "reversed" ? "reversed" : "reduced by Stripe" };
}

function least(a: bigint, b: bigint): bigint {
  return a < b ? a : b;
}
