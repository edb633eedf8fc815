import type { Kysely } from "kysely";
import { utcDay } from "../../core/clock.ts";
import { endpointOf } from "../../core/endpoint.ts";
import type { Db, PaymentRow } from "../schema.ts";

const BATCH = 1000;
const BUDGET_DECIMALS = 7;

/** Gives the payments that are already there their totals by agent and by endpoint. */
export async function up(untyped: Kysely<unknown>): Promise<void> {
  const db = untyped as Db;
  await db.deleteFrom("totals").where("scope", "in", ["agent", "endpoint"]).execute();
  for (let after: string | undefined = ""; after !== undefined; ) {
    const rows = await countedAfter(db, after);
    for (const { realm, agent, url, status, amount, decimals, created_at } of rows) {
      const spent = BigInt(amount) * 10n ** BigInt(BUDGET_DECIMALS - decimals);
      const total = {
        realm,
        period: utcDay(created_at),
        spent,
        held: status === "confirmed" ? 0n : spent,
        payments: 1,
      };
      const buckets = [
        { scope: "agent", subject: agent },
        ...(url ? [{ scope: "endpoint", subject: endpointOf(new URL(url)) }] : []),
      ];
      await db
        .insertInto("totals")
        .values(buckets.map((bucket) => ({ ...total, ...bucket })))
        .onConflict((conflict) =>
          conflict.columns(["realm", "scope", "period", "subject"]).doUpdateSet((eb) => ({
            spent: eb("totals.spent", "+", eb.ref("excluded.spent")).$castTo<bigint>(),
            held: eb("totals.held", "+", eb.ref("excluded.held")).$castTo<bigint>(),
            payments: eb("totals.payments", "+", 1),
          })),
        )
        .execute();
    }
    after = rows.at(-1)?.id;
  }
}

function countedAfter(db: Db, after: string): Promise<PaymentRow[]> {
  return db
    .selectFrom("payments")
    .selectAll()
    .where("id", ">", after)
    .where("direction", "=", "out")
    .where("kind", "<>", "transfer")
    .where("status", "in", ["pending", "unknown", "confirmed"])
    .orderBy("id")
    .limit(BATCH)
    .execute();
}
