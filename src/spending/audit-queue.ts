import { budgetUnits } from "../core/money.ts";
import type { Db } from "../store/schema.ts";
import { amountOf } from "./payment.ts";

/** Checks that nothing accepted offline has dropped out of the queue, and that each exposure is the sum of its part. */
export async function auditQueue(db: Db, report: (problem: string) => void): Promise<void> {
  const dropped = await db
    .selectFrom("payments")
    .leftJoin("queue", "queue.payment_id", "payments.id")
    .select("id")
    .where("payment_id", "is", null)
    // An issued card's hold waits for Stripe, not for a sync.
    .where((eb) => eb("payments.kind", "<>", "card").or("direction", "=", "in"))
    .where((eb) =>
      eb.or([
        eb("status", "=", "pending"),
        eb("status", "=", "unknown").and("payments.kind", "in", ["card", "voucher"]),
      ]),
    )
    .execute();
  for (const { id } of dropped) report(`Payment ${id} is not decided, and is not in the queue.`);

  const differences = new Map<string, [payments: number, units: bigint]>();
  const add = (
    share: { party: string | null; terminal: string; currency: string },
    payments: number,
    units: bigint,
  ): void => {
    const name = `${share.party} at ${share.terminal} in ${share.currency}`;
    const [count, sum] = differences.get(name) ?? [0, 0n];
    differences.set(name, [count + payments, sum + units]);
  };
  const queued = await db
    .selectFrom("queue")
    .innerJoin("payments", "payments.id", "queue.payment_id")
    .select(["party", "terminal", "currency", "amount", "decimals"])
    .where("party", "is not", null)
    .execute();
  for (const row of queued) add(row, 1, budgetUnits(amountOf(row)));
  const shares = await db
    .selectFrom("exposure")
    .select((eb) => ["party", "terminal", "currency", "payments", eb.cast<string>("units", "text").as("units")])
    .execute();
  for (const share of shares) add(share, -share.payments, -BigInt(share.units));

  for (const [name, [payments, units]] of differences) {
    if (payments !== 0 || units !== 0n) report(`The exposure of ${name} is not the sum of its queued payments.`);
  }
}
