import type { Kysely } from "kysely";
import { key, required } from "./columns.ts";

export async function up(db: Kysely<unknown>): Promise<void> {
  await db.schema
    .createTable("sales")
    .addColumn("claim", "text", key)
    .addColumn("payment_id", "text", required)
    .addColumn("party", "text", required)
    .addColumn("signature_hash", "text", required)
    .addColumn("stage", "text", required)
    .addColumn("worker", "text")
    .addColumn("lease_until", "bigint", required)
    .addColumn("owed_until", "bigint", required)
    .execute();
  await db.schema.createIndex("sales_by_party").on("sales").columns(["party", "owed_until"]).execute();
  await db.schema.createIndex("sales_by_payment").on("sales").column("payment_id").execute();
  await db.schema
    .createTable("goods")
    .addColumn("payment_id", "text", key)
    .addColumn("keep_until", "bigint", required)
    .addColumn("http_status", "integer", required)
    .addColumn("headers", "text", required)
    .addColumn("body", "blob", required)
    .execute();
  await db.schema.createIndex("goods_by_end").on("goods").column("keep_until").execute();
}
