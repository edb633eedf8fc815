import { v7 as timeOrderedUuid } from "uuid";
import { budgetUnits } from "../core/money.ts";
import { prepared } from "../store/prepared.ts";
import type { Db, PaymentRow } from "../store/schema.ts";
import type { Signed } from "../wallet/account.ts";
import { appendEvents } from "./events.ts";
import { fromRow, type Payment, toRow } from "./payment.ts";
import { dequeue } from "./queue.ts";
import { canMove, isHeld, type Status } from "./status.ts";
import { updateTotals } from "./totals.ts";

// Every change to a payment is made here, inside the caller's write transaction, together with its event and totals.

export type Draft = Omit<Payment, "id" | "status" | "signed" | "transaction" | "reason">;

export interface Step {
  status: Status;
  signed?: Signed;
  transaction?: string;
  reason?: string;
  /** For a deferred call, whose price and payee are known only at sync, and for a ceiling. Never more than was held. */
  price?: Pick<Payment, "amount" | "network" | "payTo" | "sellerUrl">;
  /** For an approved payment, which belongs to the day, the session and the key of the call that makes it. */
  madeAs?: Draft;
}

const insertPayment = prepared((db, row: PaymentRow) => db.insertInto("payments").values(row));
const selectPayment = prepared((db, { id }: { id: string }) =>
  db.selectFrom("payments").selectAll().where("id", "=", id),
);
const updatePayment = prepared((db, { id, status, signed, transaction_id, reason }: PaymentRow) =>
  db.updateTable("payments").set({ status, signed, transaction_id, reason }).where("id", "=", id),
);

export function newId(prefix: string): string {
  return `${prefix}_${timeOrderedUuid().replaceAll("-", "")}`;
}

/** Writes a new payment, which passes through each of the steps at once. */
export async function enterPayment(tx: Db, draft: Draft, first: Step, ...later: Step[]): Promise<Payment> {
  const steps = [first, ...later];
  if (!steps.every((step, index) => canMove(steps[index - 1]?.status, step.status))) {
    throw new Error(`a payment cannot begin as ${steps.map((step) => step.status).join(", ")}`);
  }
  const opened: Payment = { ...draft, id: newId("pay"), ...first };
  const payment: Payment = Object.assign({}, opened, ...later);
  const { id: paymentId, createdAt: at } = payment;

  await insertPayment(tx, toRow(payment));
  await appendEvents(tx, [
    { paymentId, at, status: first.status, facts: toRow(opened) },
    ...later.map((step) => ({ paymentId, at, status: step.status, facts: columnsOf(step) })),
  ]);
  await updateTotals(tx, payment);
  return payment;
}

/** Takes the step if the state machine allows it. If another process decided the payment first, that stands. */
export async function movePayment(tx: Db, id: string, step: Step, at: number): Promise<Payment> {
  const before = await readPayment(tx, id);
  if (!canMove(before.status, step.status)) return before;

  const amount = (step.price ?? step.madeAs)?.amount;
  if (amount && budgetUnits(amount) > budgetUnits(before.amount)) throw new Error("a hold cannot grow");

  const facts = { ...(step.madeAs && toRow({ ...step.madeAs, id, status: step.status })), ...columnsOf(step) };
  const row = { ...toRow(before), ...facts };
  // Setting a column rewrites its indexes, changed or not, and most steps change only a few.
  if (amount) await tx.updateTable("payments").set(facts).where("id", "=", id).execute();
  else await updatePayment(tx, row);
  await appendEvents(tx, [{ paymentId: id, at, status: step.status, facts }]);
  const payment = fromRow(row);
  await updateTotals(tx, payment, before);
  // A call that is paid for may still lack its answer. For any other kind, being decided is all there is.
  if (!isHeld(payment.status) && payment.kind !== "call") await dequeue(tx, payment);
  return payment;
}

export async function readPayment(db: Db, id: string): Promise<Payment> {
  const [row] = (await selectPayment(db, { id })).rows;
  if (!row) throw new Error(`the ledger has no payment ${id}`);
  return fromRow(row);
}

function columnsOf({ status, signed, transaction, reason, price }: Step): Partial<PaymentRow> {
  return {
    status,
    ...(signed && { signed: JSON.stringify(signed) }),
    ...(transaction && { transaction_id: transaction }),
    ...(reason && { reason }),
    ...(price && {
      amount: price.amount.units.toString(),
      decimals: price.amount.asset.decimals,
      network: price.network ?? null,
      pay_to: price.payTo ?? null,
      ...(price.sellerUrl && { seller_url: price.sellerUrl }),
    }),
  };
}
