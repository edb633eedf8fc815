import type { JsonObject } from "../core/json.ts";
import type { Db } from "../store/schema.ts";

/** The first one stands, and is kept as long as its payment. */
export async function keepReceipt(tx: Db, id: string, receipt: string): Promise<void> {
  await tx
    .insertInto("receipts")
    .values({ payment_id: id, receipt })
    .onConflict((conflict) => conflict.doNothing())
    .execute();
}

export async function keptReceipt(db: Db, id: string): Promise<JsonObject | undefined> {
  const row = await db.selectFrom("receipts").select("receipt").where("payment_id", "=", id).executeTakeFirst();
  return row && JSON.parse(row.receipt);
}
