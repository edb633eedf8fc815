import { accept, type Result } from "../core/errors.ts";
import { newId } from "../spending/ledger.ts";
import type { Payment } from "../spending/payment.ts";
import type { Attempt } from "./attempts.ts";
import { findEarlier } from "./find-earlier.ts";
import type { Order } from "./order.ts";
import type { Context } from "./purser.ts";

/** One attempt for each order, with what an earlier try of this call has paid for it. */
export async function planAttempts(context: Context, orders: readonly Order[]): Promise<Result<Attempt[]>> {
  const found = await findEarlier(context, orders);
  if (!found.ok) return found;
  const given = orders[0]?.idempotencyKey;
  const { key, earlier } =
    given === undefined ? await keyFor(context, orders, found.value) : { key: given, earlier: found.value };
  const records = await context.sellers.read(
    context.scope.realm,
    orders.map(({ request }) => request.url.origin),
  );

  return accept(
    orders.map((order) => {
      const payment = earlier.find(({ requestHash }) => requestHash === order.requestHash);
      const shunned = records.get(order.request.url.origin)?.passedOverUntil !== undefined;
      return { order: { ...order, idempotencyKey: key }, shunned, payment, repeats: payment?.id };
    }),
  );
}

/**
 * A key is what ties a call's attempts together, so a call without one is given one. A retry takes that of any attempt
 * that is still open, and so finds the others too.
 */
async function keyFor(
  context: Context,
  orders: readonly Order[],
  lost: Payment[],
): Promise<{ key: string; earlier: Payment[] }> {
  for (const key of new Set(lost.flatMap(({ idempotencyKey }) => idempotencyKey ?? []))) {
    const tied = await findEarlier(
      context,
      orders.map((order) => ({ ...order, idempotencyKey: key })),
    );
    if (tied.ok) return { key, earlier: [...tied.value, ...lost] };
  }
  return { key: newId("call"), earlier: lost };
}

/** What is already paid for comes first, since it costs nothing more. A shunned seller is the last resort. */
export async function inTurns({ store, openCalls }: Context, attempts: readonly Attempt[]): Promise<Attempt[]> {
  const [promising, failed]: [Attempt[], Attempt[]] = [[], []];
  for (const attempt of attempts) {
    const { payment } = attempt;
    if (!payment) continue;
    const progress = await store.write((tx) => openCalls.progressOf(tx, payment.id));
    (progress?.problem && !progress.beingSent ? failed : promising).push(attempt);
  }
  const unpaid = attempts.filter(({ payment }) => !payment);
  return [
    ...promising,
    ...failed,
    ...unpaid.filter(({ shunned }) => !shunned),
    ...unpaid.filter(({ shunned }) => shunned),
  ];
}
