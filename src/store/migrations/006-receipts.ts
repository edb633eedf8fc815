import type { Kysely } from "kysely";
import { required } from "./columns.ts";

export async function up(db: Kysely<unknown>): Promise<void> {
  await db.schema
    .createTable("receipts")
    .addColumn("payment_id", "text", (column) => column.primaryKey())
    .addColumn("receipt", "text", required)
    .execute();
  await db.schema
    .createTable("derived_nonces")
    .addColumn("nonce", "text", (column) => column.primaryKey())
    .addColumn("payment_id", "text", required)
    .execute();
}
