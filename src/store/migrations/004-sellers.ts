import { type Kysely, sql } from "kysely";
import { required } from "./columns.ts";

export async function up(db: Kysely<unknown>): Promise<void> {
  await db.schema
    .createTable("sellers")
    .addColumn("realm", "text", required)
    .addColumn("origin", "text", required)
    .addColumn("tries", "bigint", required)
    .addColumn("successes", "bigint", required)
    .addColumn("substantial", "bigint", required)
    .addColumn("checked", "bigint", required)
    .addColumn("complete", "bigint", required)
    .addColumn("failures_in_row", "bigint", required)
    .addColumn("failed_at", "bigint", required)
    .addColumn("latency_ms", "integer")
    .addColumn("last_price", "text")
    .addColumn("lowest_price", "text")
    .addColumn("highest_price", "text")
    .addPrimaryKeyConstraint("sellers_key", ["realm", "origin"])
    .execute();

  // A key now buys once from each of a call's sellers, in turn.
  await db.schema.alterTable("payments").addColumn("attempt", "integer").execute();
  await db.schema.dropIndex("payments_once_per_key").execute();
  await sql`create unique index payments_once_per_key on payments (agent, realm, idempotency_key, (coalesce(attempt, 0)))
    where idempotency_key is not null and status <> 'declined'`.execute(db);
}
