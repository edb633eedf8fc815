import type { Expression, ExpressionBuilder, SqlBool } from "kysely";
import type { ErrorCode } from "../core/errors.ts";
import { budgetUnits } from "../core/money.ts";
import type { QueueRow } from "../store/offline-schema.ts";
import { prepared } from "../store/prepared.ts";
import type { Db, Schema } from "../store/schema.ts";
import { changeExposure } from "./exposure.ts";
import type { Payment } from "./payment.ts";
import { realmOf } from "./totals.ts";

// Payments that were accepted offline and still need the network. A row comes and goes in the transaction that
// changes its payment.

/** Why a try did not finish a payment, or how it failed. */
export interface Setback {
  code: ErrorCode;
  message: string;
}

export interface Entry {
  terminal: string;
  party?: string;
  sealed?: string;
  expiresAt: number;
  dueAt: number;
}

const insertRow = prepared((db, row: QueueRow) => db.insertInto("queue").values(row));
const selectRow = prepared((db, { id }: { id: string }) =>
  db.selectFrom("queue").selectAll().where("payment_id", "=", id),
);
const deleteRow = prepared((db, { id }: { id: string }) => db.deleteFrom("queue").where("payment_id", "=", id));

export async function enqueue(tx: Db, payment: Payment, entry: Entry): Promise<void> {
  const row = {
    payment_id: payment.id,
    kind: payment.kind,
    realm: realmOf(payment),
    party: entry.party ?? null,
    terminal: entry.terminal,
    sealed: entry.sealed ?? null,
    accepted_at: payment.createdAt,
    expires_at: entry.expiresAt,
    cancelling: 0,
    tries: 0,
    due_at: entry.dueAt,
    taken_by: null,
    problem: null,
  };
  await insertRow(tx, row);
  await count(tx, row, payment, 1);
}

/** Frees the payment's exposure, and erases what was sealed for it. */
export async function dequeue(tx: Db, payment: Payment): Promise<void> {
  const row = await readQueued(tx, payment.id);
  if (!row) return;
  await deleteRow(tx, { id: payment.id });
  await count(tx, row, payment, -1);
}

export async function readQueued(db: Db, id: string): Promise<QueueRow | undefined> {
  return (await selectRow(db, { id })).rows[0];
}

/** A condition for the rows of one agent's payments, or for all rows. */
export function queuedBy(agent?: string): (eb: ExpressionBuilder<Schema, "queue">) => Expression<SqlBool> {
  return (eb) =>
    agent === undefined
      ? eb.and([])
      : eb(eb.selectFrom("payments").select("agent").whereRef("payments.id", "=", "queue.payment_id"), "=", agent);
}

export function setbackOf({ problem }: Pick<QueueRow, "problem">): Setback | undefined {
  return problem ? JSON.parse(problem) : undefined;
}

/** From now on a sync cancels this voucher, and no longer settles it. */
export async function markCancelling(tx: Db, id: string): Promise<void> {
  await tx.updateTable("queue").set({ cancelling: 1, tries: 0, due_at: 0 }).where("payment_id", "=", id).execute();
}

/** Deferred calls that ran out of time before anything was signed for them. */
export async function overdueCalls(db: Db, now: number): Promise<string[]> {
  const rows = await db
    .selectFrom("queue")
    .innerJoin("payments", "payments.id", "queue.payment_id")
    .select("payment_id")
    .where("queue.kind", "=", "call")
    .where("expires_at", "<=", now)
    .where("status", "=", "pending")
    .execute();
  return rows.map((row) => row.payment_id);
}

async function count(
  tx: Db,
  { party, terminal, accepted_at }: QueueRow,
  { amount }: Payment,
  payments: 1 | -1,
): Promise<void> {
  if (party === null) return;
  const units = budgetUnits(amount) * BigInt(payments);
  await changeExposure(tx, { party, terminal, currency: amount.asset.code, payments, units, latest_at: accepted_at });
}
