import { type Kysely, sql } from "kysely";
import { key, required } from "./columns.ts";

const STATEMENTS = [
  // The last line of defence against a replay, whatever the code does.
  "create unique index proofs_once on proofs (nullifier)",
  "create index proofs_by_payer on proofs (payer) where payer is not null",
  "create index queue_by_party on queue (party, accepted_at) where party is not null",
  "create index queue_by_kind on queue (kind, payment_id)",
  "insert into offline_state (id, latest_time) values (1, 0)",
  "update balances set event_seq = (select coalesce(max(seq), 0) from events where at <= balances.read_at)",
];

export async function up(db: Kysely<unknown>): Promise<void> {
  await db.schema
    .createTable("proofs")
    .addColumn("payment_id", "text", key)
    .addColumn("nullifier", "text", required)
    .addColumn("payer", "text")
    .addColumn("statement", "text", required)
    .addColumn("proof", "text", required)
    .addColumn("voucher", "text")
    .execute();

  await db.schema
    .createTable("queue")
    .addColumn("payment_id", "text", key)
    .addColumn("kind", "text", required)
    .addColumn("realm", "text", required)
    .addColumn("party", "text")
    .addColumn("terminal", "text", required)
    .addColumn("sealed", "text")
    .addColumn("accepted_at", "bigint", required)
    .addColumn("expires_at", "bigint", required)
    .addColumn("cancelling", "integer", required)
    .addColumn("tries", "integer", required)
    .addColumn("due_at", "bigint", required)
    .addColumn("taken_by", "text")
    .addColumn("problem", "text")
    .execute();

  await db.schema
    .createTable("exposure")
    .addColumn("party", "text", required)
    .addColumn("terminal", "text", required)
    .addColumn("currency", "text", required)
    .addColumn("payments", "integer", required)
    .addColumn("units", "bigint", required)
    .addColumn("latest_at", "bigint", required)
    .addPrimaryKeyConstraint("exposure_key", ["party", "terminal", "currency"])
    .execute();

  await db.schema
    .createTable("offline_state")
    .addColumn("id", "integer", key)
    .addColumn("latest_time", "bigint", required)
    .addColumn("online", "integer")
    .addColumn("checked_at", "bigint")
    .addColumn("synced_at", "bigint")
    .execute();

  await db.schema
    .createTable("hub_tokens")
    .addColumn("terminal", "text", required)
    .addColumn("hub", "text", required)
    .addColumn("sealed", "text", required)
    .addPrimaryKeyConstraint("hub_tokens_key", ["terminal", "hub"])
    .execute();

  await db.schema
    .alterTable("balances")
    .addColumn("event_seq", "bigint", (column) => column.notNull().defaultTo(0))
    .execute();

  for (const statement of STATEMENTS) await sql.raw(statement).execute(db);
}
