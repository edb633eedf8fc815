import type { SelectQueryBuilder } from "kysely";
import { hostOf } from "../config/host-list.ts";
import { utcDay } from "../core/clock.ts";
import { endpointOf } from "../core/endpoint.ts";
import { budgetUnits } from "../core/money.ts";
import type { Realm } from "../core/networks.ts";
import { prepared, preparedForRows } from "../store/prepared.ts";
import type { Db, Schema } from "../store/schema.ts";
import { DEFAULT_AGENT, type Payment } from "./payment.ts";
import { counts, isHeld } from "./status.ts";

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

export function agentBucket({ realm, agent }: Pick<Payment, "realm" | "agent">, time: number): Bucket {
  return { realm, scope: "agent", period: utcDay(time), subject: agent };
}

/** The whole wallet's, or those of one agent that has a name. */
export function servicesOfDay(realm: Realm, time: number, agent = DEFAULT_AGENT): Omit<Bucket, "subject"> {
  return { realm, scope: agent === DEFAULT_AGENT ? "service" : `service of ${agent}`, period: utcDay(time) };
}

export function serviceBucket(realm: Realm, time: number, url: URL): Bucket {
  return { ...servicesOfDay(realm, time), subject: hostOf(url) };
}

export function endpointBucket(realm: Realm, time: number, url: URL): Bucket {
  return { realm, scope: "endpoint", period: utcDay(time), subject: endpointOf(url) };
}

/** Card payments are real whichever network the wallet is set to, so they are a realm of their own. */
export const CARD_REALM = "card";

export function realmOf({ kind, realm }: Pick<Payment, "kind" | "realm">): string {
  return kind === "card" ? CARD_REALM : realm;
}

/** What was taken on trust on one day, in one currency. */
export function takenBucket(payment: Pick<Payment, "kind" | "realm" | "amount" | "createdAt">): Bucket {
  return {
    realm: realmOf(payment),
    scope: "taken",
    period: utcDay(payment.createdAt),
    subject: payment.amount.asset.code,
  };
}

/** The scope of the whole wallet's takings, or of those of one agent that has a name. */
export function takenBy(agent: string): string {
  return agent === DEFAULT_AGENT ? "taken" : `taken by ${agent}`;
}

/** What the paywall sold on one day. */
export function earnedBucket(realm: Realm, time: number): Bucket {
  return { realm, scope: "earned", period: utcDay(time), subject: "" };
}

/** What all issued cards of one currency have spent on one day. */
export function cardBudgetBucket(realm: Realm, currency: string, time: number): Bucket {
  return { realm, scope: "issued cards", period: utcDay(time), subject: currency };
}

/** What one issued card has spent on one day, or ever. */
export function cardBucket(realm: Realm, card: string, time?: number): Bucket {
  return { realm, scope: "issued card", period: time === undefined ? "ever" : utcDay(time), subject: card };
}

export function refundBucket(realm: Realm, card: string): Bucket {
  return { ...cardBucket(realm, card), scope: "refunds" };
}

/** A payment stays in the day on which it was held, whenever it is decided. */
export function bucketsOf(payment: Payment): Bucket[] {
  const { kind, realm, agent, createdAt, url, sellerUrl = url } = payment;
  if (kind === "transfer") return [];
  if (kind === "refund") return [refundBucket(realm, payment.session)];
  if (payment.direction === "in") {
    if (kind === "call") return [earnedBucket(realm, createdAt)];
    const taken = takenBucket(payment);
    return agent === DEFAULT_AGENT ? [taken] : [taken, { ...taken, scope: takenBy(agent) }];
  }
  if (kind === "card") {
    const { session: card, amount } = payment;
    return [
      cardBudgetBucket(realm, amount.asset.code, createdAt),
      cardBucket(realm, card, createdAt),
      cardBucket(realm, card),
    ];
  }
  const always = [dayBucket(realm, createdAt), sessionBucket(payment), agentBucket(payment, createdAt)];
  if (!sellerUrl) return always;
  const seller = new URL(sellerUrl);
  const service = serviceBucket(realm, createdAt, seller);
  const own = agent === DEFAULT_AGENT ? [] : [{ ...service, ...servicesOfDay(realm, createdAt, agent) }];
  return [...always, service, endpointBucket(realm, createdAt, seller), ...own];
}

/** What the payment adds to each of its totals. */
export function contribution({ status, amount }: Payment): Total {
  if (!counts(status)) return NO_TOTAL;
  const units = budgetUnits(amount);
  return { spent: units, held: isHeld(status) ? units : 0n, payments: 1 };
}

const addToTotals = preparedForRows((db, rows: (Bucket & Total)[]) =>
  db
    .insertInto("totals")
    .values(rows)
    .onConflict((conflict) =>
      conflict.columns(["realm", "scope", "period", "subject"]).doUpdateSet((eb) => ({
        spent: eb("totals.spent", "+", eb.ref("excluded.spent")).$castTo<bigint>(),
        held: eb("totals.held", "+", eb.ref("excluded.held")).$castTo<bigint>(),
        payments: eb("totals.payments", "+", eb.ref("excluded.payments")),
      })),
    ),
);

export async function updateTotals(tx: Db, payment: Payment, before?: Payment): Promise<void> {
  const [now, then] = [contribution(payment), before ? contribution(before) : NO_TOTAL];
  if (!before || before.sellerUrl === payment.sellerUrl) return addDifference(tx, payment, now, then);
  await addDifference(tx, before, NO_TOTAL, then);
  await addDifference(tx, payment, now, NO_TOTAL);
}

async function addDifference(tx: Db, payment: Payment, now: Total, then: Total): Promise<void> {
  const change = { spent: now.spent - then.spent, held: now.held - then.held, payments: now.payments - then.payments };
  if (change.spent === 0n && change.held === 0n) return;
  const rows = bucketsOf(payment).map((bucket) => ({ ...bucket, ...change }));
  if (rows.length > 0) await addToTotals(tx, rows);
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

const selectPeriods = prepared((db, { period, last, ...series }: Bucket & { last: string }) =>
  selectTotals(db, series).where((eb) => eb.between("period", period, last)),
);

/** What a daily bucket and its like have counted in its UTC month. */
export async function spentInMonth(db: Db, bucket: Bucket): Promise<bigint> {
  const month = bucket.period.slice(0, -2);
  const { rows } = await selectPeriods(db, { ...bucket, period: `${month}01`, last: `${month}31` });
  return rows.reduce((sum, { spent }) => sum + BigInt(spent), 0n);
}

const selectOpenPeriods = prepared((db, { period, ...series }: Bucket) =>
  selectTotals(db, series).where((eb) =>
    eb.or([eb("period", "=", period), eb("totals.held", ">", eb.lit(0).$castTo<never>())]),
  ),
);

/** What the bucket has counted, and what is still held in it and in its like on any other day. */
export async function readTakings(db: Db, bucket: Bucket): Promise<{ today: bigint; held: bigint }> {
  const totals = (await selectOpenPeriods(db, bucket)).rows.map(fromText);
  return {
    today: totals.find(({ period }) => period === bucket.period)?.spent ?? 0n,
    held: totals.reduce((sum, { held }) => sum + held, 0n),
  };
}
