import { findByKey } from "../spending/find-payments.ts";
import { readPayment } from "../spending/ledger.ts";
import type { Payment } from "../spending/payment.ts";
import type { Db } from "../store/schema.ts";
import type { Order } from "./order.ts";
import type { Context } from "./purser.ts";

/** The payment that this order is a retry of, if any. Most orders are new, and find that out without the write lock. */
export async function findEarlier(context: Context, order: Order): Promise<Payment | undefined> {
  const { store, scope, openCalls } = context;
  const { idempotencyKey: key, requestHash } = order;
  if (key !== undefined) return store.read((db) => findByKey(db, scope, key));
  const worthALook = await store.read((db) => openCalls.mayHaveRetry(db, scope, requestHash));
  return worthALook ? store.write((tx) => takeEarlier(tx, context, order)) : undefined;
}

/** The binding form of `findEarlier`, for inside a write transaction. */
export async function takeEarlier(
  tx: Db,
  { scope, openCalls }: Context,
  order: Pick<Order, "requestHash" | "idempotencyKey">,
): Promise<Payment | undefined> {
  if (order.idempotencyKey !== undefined) return findByKey(tx, scope, order.idempotencyKey);
  const id = await openCalls.takeRetry(tx, scope, order.requestHash);
  return id === undefined ? undefined : readPayment(tx, id);
}
