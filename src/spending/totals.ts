import type { SelectQueryBuilder } from "kysely";
import { hostOf } from "../config/host-list.ts";
import { utcDay } from "../core/clock.ts";
import { budgetUnits } from "../core/money.ts";
import type { Realm } from "../core/networks.ts";
import { prepared } from "../store/prepared.ts";
import type { Db, Schema } from "../store/schema.ts";
import type { Payment } from "./payment.ts";
import { counts, isHeld, type Status } from "./status.ts";

/** Names one running total. */
export interface Bucket {
  realm: string;
  scope: string;
  period: string;
  subject: string;
}

/** In budget units. `held` is the part of `spent` that is not confirmed. */
export interface Total {
  spent: bigint;
  held: bigint;
  payments: number;
}

export const NO_TOTAL: Total = { spent: 0n, held: 0n, payments: 0 };

export function dayBucket(realm: Realm, time: number): Bucket {
  return { realm, scope: "day", period: utcDay(time), subject: "" };
}

export function sessionBucket({ realm, session, agent }: Pick<Payment, "realm" | "session" | "agent">): Bucket {
  return { realm, scope: "session", period: session, subject: agent };
}

export function servicesOfDay(realm: Realm, time: number): Omit<Bucket, "subject"> {
  return { realm, scope: "service", period: utcDay(time) };
}

/** A payment stays in the day on which it was held, whenever it is decided. */
export function bucketsOf(payment: Payment): Bucket[] {
  const { kind, realm, createdAt, url } = payment;
  if (kind === "transfer") return [];
  const service = url ? [{ ...servicesOfDay(realm, createdAt), subject: hostOf(new URL(url)) }] : [];
  return [dayBucket(realm, createdAt), sessionBucket(payment), ...service];
}

/** What the payment adds to each of its totals now, beyond what it added as `before`. */
export function contribution(payment: Payment, before?: Status): Total {
  const counted = Number(counts(payment.status)) - Number(counts(before));
  const held = Number(isHeld(payment.status)) - Number(isHeld(before));
  const units = budgetUnits(payment.amount);
  return { spent: units * BigInt(counted), held: units * BigInt(held), payments: counted };
}

const addToTotal = prepared((db, row: Bucket & Total) =>
  db
    .insertInto("totals")
    .values(row)
    .onConflict((conflict) =>
      conflict.columns(["realm", "scope", "period", "subject"]).doUpdateSet((eb) => ({
        spent: eb("totals.spent", "+", eb.ref("excluded.spent")).$castTo<bigint>(),
        held: eb("totals.held", "+", eb.ref("excluded.held")).$castTo<bigint>(),
        payments: eb("totals.payments", "+", eb.ref("excluded.payments")),
      })),
    ),
);

export async function updateTotals(tx: Db, payment: Payment, before?: Status): Promise<void> {
  const change = contribution(payment, before);
  if (change.spent === 0n && change.held === 0n) return;
  for (const bucket of bucketsOf(payment)) await addToTotal(tx, { ...bucket, ...change });
}

type TotalText = Bucket & { spent: string; held: string; payments: number };

function selectTotals(db: Db, match: Partial<Bucket>): SelectQueryBuilder<Schema, "totals", TotalText> {
  return db
    .selectFrom("totals")
    .select((eb) => [
      "realm",
      "scope",
      "period",
      "subject",
      "payments",
      eb.cast<string>("spent", "text").as("spent"),
      eb.cast<string>("held", "text").as("held"),
    ])
    .where((eb) => eb.and(match));
}

const selectTotal = prepared((db, bucket: Bucket) => selectTotals(db, bucket));

function fromText(row: TotalText): Bucket & Total {
  return { ...row, spent: BigInt(row.spent), held: BigInt(row.held) };
}

/** The totals that match, or all of them. */
export async function readTotals(db: Db, match: Partial<Bucket>): Promise<(Bucket & Total)[]> {
  return (await selectTotals(db, match).execute()).map(fromText);
}

export async function readTotal(db: Db, bucket: Bucket): Promise<Total> {
  const [row] = (await selectTotal(db, bucket)).rows;
  return row ? fromText(row) : NO_TOTAL;
}
