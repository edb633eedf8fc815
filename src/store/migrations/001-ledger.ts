import { type Kysely, sql } from "kysely";
import { key, required } from "./columns.ts";

const INDEXES = [
  // The last line of defence for "never twice": whatever the code does, a key buys once. A refusal does not use it up.
  `create unique index payments_once_per_key on payments (agent, realm, idempotency_key)
     where idempotency_key is not null and status <> 'declined'`,
  "create index payments_declined_by_key on payments (agent, realm, idempotency_key, id) where status = 'declined'",
  "create index payments_by_transaction on payments (transaction_id) where transaction_id is not null",
  "create index payments_by_agent on payments (agent, realm, id)",
  "create index payments_unknown on payments (id) where status = 'unknown'",
  "create index events_by_payment on events (payment_id)",
  "create index open_calls_by_request on open_calls (request_hash, tried_at)",
  "create index answers_by_age on answers (paid, stored_at, disk_bytes, id)",
];

export async function up(db: Kysely<unknown>): Promise<void> {
  await db.schema
    .createTable("payments")
    .addColumn("id", "text", key)
    .addColumn("agent", "text", required)
    .addColumn("session", "text", required)
    .addColumn("realm", "text", required)
    .addColumn("kind", "text", required)
    .addColumn("direction", "text", required)
    .addColumn("status", "text", required)
    .addColumn("amount", "text", required)
    .addColumn("currency", "text", required)
    .addColumn("decimals", "integer", required)
    .addColumn("network", "text")
    .addColumn("pay_to", "text")
    .addColumn("url", "text")
    .addColumn("idempotency_key", "text")
    .addColumn("request_hash", "text")
    .addColumn("signed", "text")
    .addColumn("transaction_id", "text")
    .addColumn("reason", "text")
    .addColumn("created_at", "bigint", required)
    .execute();

  await db.schema
    .createTable("events")
    .addColumn("seq", "integer", key)
    .addColumn("payment_id", "text", required)
    .addColumn("at", "bigint", required)
    .addColumn("status", "text", required)
    .addColumn("facts", "text", required)
    .addColumn("hash", "text", required)
    .execute();

  await db.schema
    .createTable("totals")
    .addColumn("realm", "text", required)
    .addColumn("scope", "text", required)
    .addColumn("period", "text", required)
    .addColumn("subject", "text", required)
    .addColumn("spent", "bigint", required)
    .addColumn("held", "bigint", required)
    .addColumn("payments", "integer", required)
    .addPrimaryKeyConstraint("totals_key", ["realm", "scope", "period", "subject"])
    .execute();

  await db.schema
    .createTable("open_calls")
    .addColumn("payment_id", "text", key)
    .addColumn("agent", "text", required)
    .addColumn("realm", "text", required)
    .addColumn("request_hash", "text", required)
    .addColumn("dispatch", "text")
    .addColumn("awaited_by", "text")
    .addColumn("sending_by", "text")
    .addColumn("tried_at", "bigint", required)
    .addColumn("problem", "text")
    .execute();

  await db.schema
    .createTable("answers")
    .addColumn("id", "text", key)
    .addColumn("agent", "text", required)
    .addColumn("http_status", "integer", required)
    .addColumn("content_type", "text", required)
    .addColumn("location", "text")
    .addColumn("is_text", "integer", required)
    .addColumn("paid", "integer", required)
    .addColumn("disk_bytes", "integer", required)
    .addColumn("stored_at", "bigint", required)
    .addColumn("body", "blob", required)
    .execute();

  await db.schema
    .createTable("balances")
    .addColumn("network", "text", required)
    .addColumn("address", "text", required)
    .addColumn("units", "text", required)
    .addColumn("read_at", "bigint", required)
    .addPrimaryKeyConstraint("balances_key", ["network", "address"])
    .execute();

  for (const index of INDEXES) await sql.raw(index).execute(db);
}
