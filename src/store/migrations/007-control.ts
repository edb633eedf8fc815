import { type Kysely, sql } from "kysely";
import { key, required } from "./columns.ts";

const INDEXES = [
  "create unique index agents_by_token on agents (token_hash)",
  "create index approvals_by_request on approvals (agent, realm, request_hash)",
  "create index approvals_open on approvals (id) where state in ('waiting', 'approved')",
];

export async function up(db: Kysely<unknown>): Promise<void> {
  await db.schema.alterTable("payments").addColumn("seller_url", "text").execute();
  await db.schema
    .createTable("agents")
    .addColumn("name", "text", key)
    .addColumn("token_hash", "text")
    .addColumn("limits", "text", required)
    .addColumn("raised_over", "text", required)
    .addColumn("raised_in", "text")
    .addColumn("created_at", "bigint", required)
    .addColumn("revoked_at", "bigint")
    .execute();
  await db.schema
    .createTable("freezes")
    .addColumn("subject", "text", key)
    .addColumn("frozen_at", "bigint", required)
    .execute();
  await db.schema
    .createTable("approvals")
    .addColumn("id", "text", key)
    .addColumn("kind", "text", required)
    .addColumn("agent", "text", required)
    .addColumn("realm", "text", required)
    .addColumn("state", "text", required)
    .addColumn("request_hash", "text")
    .addColumn("idempotency_key", "text")
    .addColumn("detail", "text", required)
    .addColumn("asked_at", "bigint", required)
    .addColumn("answered_at", "bigint")
    .execute();
  await db.schema
    .createTable("notices")
    .addColumn("seq", "integer", key)
    .addColumn("at", "bigint", required)
    .addColumn("type", "text", required)
    .addColumn("data", "text", required)
    .execute();
  await db.schema
    .createTable("recent_holds")
    .addColumn("realm", "text", required)
    .addColumn("second", "bigint", required)
    .addColumn("holds", "integer", required)
    .addPrimaryKeyConstraint("recent_holds_key", ["realm", "second"])
    .execute();
  await db.schema
    .createTable("trust_scores")
    .addColumn("address", "text", key)
    .addColumn("score", "double precision", required)
    .addColumn("read_at", "bigint", required)
    .execute();
  for (const index of INDEXES) await sql.raw(index).execute(db);
}
