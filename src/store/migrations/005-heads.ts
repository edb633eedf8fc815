import type { Kysely } from "kysely";
import { required } from "./columns.ts";

export async function up(db: Kysely<unknown>): Promise<void> {
  await db.schema
    .createTable("heads")
    .addColumn("network", "text", (column) => column.primaryKey())
    .addColumn("height", "bigint", required)
    .addColumn("closed_at", "bigint", required)
    .execute();
}
