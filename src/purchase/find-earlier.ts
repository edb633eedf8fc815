import { accept, type Result } from "../core/errors.ts";
import { findByKey } from "../spending/find-payments.ts";
import { readPayment } from "../spending/ledger.ts";
import type { Payment } from "../spending/payment.ts";
import type { Db } from "../store/schema.ts";
import type { Order } from "./order.ts";
import type { Context } from "./purser.ts";
import { keyConflict } from "./undelivered.ts";

/** The payments that a call's orders are retries of. Most calls are new, and find that out without the write lock. */
export async function findEarlier(context: Context, orders: readonly Order[]): Promise<Result<Payment[]>> {
  const { store, scope, openCalls } = context;
  const key = orders[0]?.idempotencyKey;
  if (key !== undefined) {
    const made = await store.read((db) => findByKey(db, scope, key));
    const other = made.find((payment) => !orders.some((order) => order.requestHash === payment.requestHash));
    return other ? keyConflict(other) : accept(made);
  }

  const lost: Payment[] = [];
  for (const order of orders) {
    const worthALook = await store.read((db) => openCalls.mayHaveRetry(db, scope, order.requestHash));
    const payment = worthALook && (await store.write((tx) => takeEarlier(tx, context, order)));
    if (payment) lost.push(payment);
  }
  return accept(lost);
}

/** The binding form of `findEarlier`, for inside a write transaction. It passes over what the order already follows. */
export async function takeEarlier(
  tx: Db,
  { scope, openCalls }: Context,
  { requestHash, idempotencyKey, follows }: Pick<Order, "requestHash" | "idempotencyKey" | "follows">,
): Promise<Payment | undefined> {
  if (idempotencyKey !== undefined)
    return (await findByKey(tx, scope, idempotencyKey)).find(({ id }) => !follows?.some((known) => known.id === id));
  const id = await openCalls.takeRetry(tx, scope, requestHash);
  return id === undefined ? undefined : readPayment(tx, id);
}
