import type { Context } from "../../purchase/purser.ts";
import { movePayment } from "../../spending/ledger.ts";
import type { Payment } from "../../spending/payment.ts";
import { dequeue, overdueCalls } from "../../spending/queue.ts";

/** Frees the holds of deferred calls that were never made. Nothing was signed for them, so this needs no network. */
export async function expireCalls({ store, clock }: Context): Promise<Payment[]> {
  if ((await store.read((db) => overdueCalls(db, clock()))).length === 0) return [];
  return store.write(async (tx) => {
    const expired: Payment[] = [];
    for (const id of await overdueCalls(tx, clock())) {
      const payment = await movePayment(tx, id, { status: "expired", reason: "not made in time" }, clock());
      await dequeue(tx, payment);
      expired.push(payment);
    }
    return expired;
  });
}
