import { type Kysely, sql } from "kysely";
import { key, required } from "./columns.ts";

const STATEMENTS = [
  "create unique index hub_terminals_by_token on hub_terminals (token_hash)",
  // These two are the last line of defence against a second charge, whatever the code does.
  "create unique index hub_payments_once on hub_payments (terminal_id, transaction_id)",
  "create unique index hub_payments_no_replay on hub_payments (nullifier)",
  "create index hub_payments_by_party on hub_payments (party)",
  "create index hub_payments_undecided on hub_payments (status) where status = 'unknown'",
  "create index hub_payments_by_batch on hub_payments (route, batch_id)",
];

export async function up(db: Kysely<unknown>): Promise<void> {
  await db.schema
    .createTable("hub_terminals")
    .addColumn("id", "text", key)
    .addColumn("public_key", "text", required)
    .addColumn("salt", "text", required)
    .addColumn("token_hash", "text", required)
    .addColumn("enrolled_at", "bigint", required)
    .addColumn("revoked_at", "bigint")
    .execute();

  await db.schema
    .createTable("hub_payments")
    .addColumn("seq", "integer", key)
    .addColumn("digest", "text", required)
    .addColumn("terminal_id", "text", required)
    .addColumn("transaction_id", "text", required)
    .addColumn("nullifier", "text", required)
    .addColumn("party", "text", required)
    .addColumn("amount", "text", required)
    .addColumn("currency", "text", required)
    .addColumn("counter", "bigint", required)
    .addColumn("created_at", "bigint", required)
    .addColumn("received_at", "bigint", required)
    .addColumn("statement", "text", required)
    .addColumn("proof", "text", required)
    .addColumn("route", "text")
    .addColumn("status", "text", required)
    .addColumn("code", "text")
    .addColumn("message", "text")
    .addColumn("sealed", "text")
    .addColumn("reference", "text")
    .addColumn("key_round", "integer", required)
    .addColumn("batch_id", "text")
    .addCheckConstraint(
      "hub_payments_one_route",
      sql`(batch_id is null or coalesce(route, '') = 'export') and (reference is null or coalesce(route, '') = 'stripe')`,
    )
    .execute();

  await db.schema
    .createTable("hub_batches")
    .addColumn("id", "text", key)
    .addColumn("file", "text", required)
    .addColumn("created_at", "bigint", required)
    .addColumn("written_at", "bigint")
    .execute();

  for (const statement of STATEMENTS) await sql.raw(statement).execute(db);
}
