import { type Kysely, sql } from "kysely";
import { key, required } from "./columns.ts";

const INDEXES = [
  "create unique index issued_cards_once_per_key on issued_cards (agent, realm, idempotency_key)",
  "create unique index issued_cards_by_stripe_id on issued_cards (realm, stripe_id)",
  "create index issued_cards_by_state on issued_cards (realm, state, agent)",
  "create index issued_cards_unpushed on issued_cards (realm) where version <> pushed_version",
  "create index card_authorizations_holding on card_authorizations (holding, checked_at)",
  "create index card_requests_by_authorization on card_requests (authorization_id)",
  "create index payments_by_issued_card on payments (session, id) where kind in ('card', 'refund')",
];

export async function up(db: Kysely<unknown>): Promise<void> {
  await db.schema
    .createTable("issued_cards")
    .addColumn("id", "text", key)
    .addColumn("agent", "text", required)
    .addColumn("realm", "text", required)
    .addColumn("state", "text", required)
    .addColumn("label", "text")
    .addColumn("currency", "text", required)
    .addColumn("limits", "text", required)
    .addColumn("cardholder", "text", required)
    .addColumn("idempotency_key", "text")
    .addColumn("request_hash", "text", required)
    .addColumn("stripe_id", "text")
    .addColumn("last4", "text")
    .addColumn("version", "integer", required)
    .addColumn("pushed_version", "integer", required)
    .addColumn("thawed_version", "integer", required)
    .addColumn("loosened_version", "integer", required)
    .addColumn("created_at", "bigint", required)
    .addColumn("expires_at", "bigint")
    .execute();
  await db.schema
    .createTable("card_authorizations")
    .addColumn("id", "text", key)
    .addColumn("card_id", "text", required)
    .addColumn("merchant", "text", required)
    .addColumn("status", "text")
    .addColumn("decided", "integer", required)
    .addColumn("granted", "text", required)
    .addColumn("amount", "text", required)
    .addColumn("reversed", "text", required)
    .addColumn("captured", "text", required)
    .addColumn("holding", "integer", required)
    .addColumn("checked_at", "bigint", required)
    .execute();
  await db.schema
    .createTable("card_requests")
    .addColumn("id", "text", key)
    .addColumn("authorization_id", "text", required)
    .addColumn("place", "integer", required)
    .addColumn("amount", "text", required)
    .addColumn("approved", "integer", required)
    .addColumn("repeated", "integer", required)
    .execute();
  await db.schema.createTable("card_transactions").addColumn("id", "text", key).execute();
  await db.schema
    .createTable("card_readings")
    .addColumn("realm", "text", key)
    .addColumn("read_at", "bigint", required)
    .execute();
  for (const index of INDEXES) await sql.raw(index).execute(db);
}
