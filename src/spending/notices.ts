import type { JsonObject } from "../core/json.ts";
import type { Db } from "../store/schema.ts";

/** In the transaction of what it tells of, so that neither is there without the other. */
export async function addNotice(tx: Db, type: string, data: JsonObject, at: number): Promise<void> {
  const last = await tx.selectFrom("notices").select("seq").orderBy("seq", "desc").limit(1).executeTakeFirst();
  await tx
    .insertInto("notices")
    .values({ seq: (last?.seq ?? 0) + 1, at, type, data: JSON.stringify(data) })
    .execute();
}
