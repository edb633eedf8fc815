import type { CardAuthorizationRow, CardRequestRow } from "../../store/card-schema.ts";
import type { Db } from "../../store/schema.ts";
import type { Card } from "./card.ts";

// Stripe's events come in any order and carry no version. But an authorization only moves one way, so of two accounts
// of it the further one is the newer, and the ledger follows from that alone.

export type Standing = Pick<CardAuthorizationRow, "status" | "decided" | "granted" | "amount">;

const PROGRESS: readonly Standing["status"][] = [null, "pending", "declined", "expired", "closed", "reversed"];

/** It ends, or has more requests decided, or is raised with no request, or is reversed in part. */
export function isFurther(next: Standing, known: Standing): boolean {
  const ahead =
    PROGRESS.indexOf(next.status) - PROGRESS.indexOf(known.status) ||
    next.decided - known.decided ||
    Number(BigInt(next.granted) - BigInt(known.granted));
  return ahead === 0 ? BigInt(next.amount) < BigInt(known.amount) : ahead > 0;
}

/** Until something is captured, only a reversal can have lowered `amount`. */
export function reversedIn({ status, granted, amount }: Standing, captures: number): bigint {
  return status === "pending" && captures === 0 ? BigInt(granted) - BigInt(amount) : 0n;
}

export function hasEnded({ status }: Standing): boolean {
  return status !== null && status !== "pending";
}

/** What the merchant can still capture, with what Purser has approved and Stripe has not yet spoken of. */
export function stillHeld(authorization: CardAuthorizationRow, requests: readonly CardRequestRow[]): bigint {
  const amount = BigInt(authorization.amount);
  const granted = BigInt(authorization.granted) - BigInt(authorization.reversed);
  const captured = BigInt(authorization.captured);
  // Closed means captured, so the hold stands in until the capture itself is heard of.
  if (authorization.status === "closed" && captured === 0n) return amount || granted;
  if (hasEnded(authorization)) return 0n;

  const promised = requests
    .filter(({ approved, place }) => approved && place >= authorization.decided)
    .reduce((sum, request) => sum + BigInt(request.amount), 0n);
  // This is never too little, whether or not Stripe takes a partial capture off `amount`.
  const held = promised + (amount < granted - captured ? amount : granted - captured);
  return held > 0n ? held : 0n;
}

export async function openAuthorization(
  tx: Db,
  card: Card,
  { id, merchant }: { id: string; merchant: string },
): Promise<CardAuthorizationRow> {
  const known = await tx.selectFrom("card_authorizations").selectAll().where("id", "=", id).executeTakeFirst();
  if (known) return known;
  const nothing = {
    status: null,
    decided: 0,
    granted: "0",
    amount: "0",
    reversed: "0",
    captured: "0",
    holding: 0,
    checked_at: 0,
  };
  const row = { id, card_id: card.id, merchant, ...nothing };
  await tx.insertInto("card_authorizations").values(row).execute();
  return row;
}

export function requestsOf(db: Db, id: string): Promise<CardRequestRow[]> {
  return db.selectFrom("card_requests").selectAll().where("authorization_id", "=", id).execute();
}
