import { type Kysely, sql } from "kysely";
import type { Db } from "../schema.ts";
import { key, required } from "./columns.ts";

const BATCH = 500;
const STATEMENTS = [
  "create index alerts_by_urgency on alerts (realm, urgency, raised_at)",
  "create index alerts_by_agent on alerts (realm, agent, urgency, raised_at)",
  "create index alerts_by_end on alerts (ends_at)",
  "create index last_paid_by_age on last_paid (paid_at)",
  "create index outbox_by_turn on outbox (due_at, place)",
  "create index outbox_by_age on outbox (happened_at)",
  "create index sellers_failing on sellers (realm, failed_at) where failures_in_row > 0",
  "insert into webhook_sender (id, held_until, paused_until, failures_in_row, dropped) values (1, 0, 0, 0, 0)",
  // What was paid before the upgrade raises no alert.
  "insert into cursors (name, seq) select 'alerts', coalesce(max(seq), 0) from events",
];

export async function up(db: Kysely<unknown>): Promise<void> {
  await db.schema.createTable("cursors").addColumn("name", "text", key).addColumn("seq", "bigint", required).execute();
  await db.schema
    .createTable("alerts")
    .addColumn("key", "text", key)
    .addColumn("realm", "text", required)
    .addColumn("agent", "text", required)
    .addColumn("urgency", "integer", required)
    .addColumn("raised_at", "bigint", required)
    .addColumn("ends_at", "bigint", required)
    .addColumn("shown", "text", required)
    .execute();
  await db.schema
    .createTable("last_paid")
    .addColumn("key", "text", key)
    .addColumn("units", "text", required)
    .addColumn("seq", "bigint", required)
    .addColumn("paid_at", "bigint", required)
    .execute();
  await db.schema
    .createTable("outbox")
    .addColumn("id", "text", key)
    .addColumn("place", "bigint", required)
    .addColumn("body", "text", required)
    .addColumn("happened_at", "bigint", required)
    .addColumn("tries", "integer", required)
    .addColumn("due_at", "bigint", required)
    .execute();
  await db.schema
    .createTable("webhook_sender")
    .addColumn("id", "integer", key)
    .addColumn("holder", "text")
    .addColumn("held_until", "bigint", required)
    .addColumn("paused_until", "bigint", required)
    .addColumn("failures_in_row", "integer", required)
    .addColumn("problem", "text")
    .addColumn("dropped", "bigint", required)
    .execute();
  for (const statement of STATEMENTS) await sql.raw(statement).execute(db);
  await rememberServices(db as Db);
}

/** A service that was paid before the upgrade is not new after it. */
async function rememberServices(db: Db): Promise<void> {
  const services = await db
    .selectFrom("totals")
    .select((eb) => ["realm", "scope", "subject", eb.fn.max("period").as("day")])
    // A range of the key, which holds "service" and each "service of NAME", so that no other total is read.
    .where("realm", "in", ["main", "test"])
    .where((eb) => eb("scope", ">=", "service").and("scope", "<", "servicf"))
    .groupBy(["realm", "scope", "subject"])
    .execute();
  const rows = services.map(({ realm, scope, subject, day }) => {
    const agent = scope.slice("service of ".length) || "default";
    return { key: `${realm} ${agent} ${subject}`, units: "0", seq: 0, paid_at: Date.parse(day) };
  });
  for (let from = 0; from < rows.length; from += BATCH)
    await db
      .insertInto("last_paid")
      .values(rows.slice(from, from + BATCH))
      .execute();
}
