import { DAY } from "../core/clock.ts";
import type { JsonObject } from "../core/json.ts";
import type { Db } from "../store/schema.ts";

const KEPT_MS = 30 * DAY;
const PRUNED_AT_ONCE = 500;

/** In the transaction of what it tells of, so that neither is there without the other. */
export async function addNotice(tx: Db, type: string, data: JsonObject, at: number): Promise<void> {
  const seq = (await lastNotice(tx)) + 1;
  await tx
    .insertInto("notices")
    .values({ seq, at, type, data: JSON.stringify(data) })
    .execute();
}

/** The newest stays, however old: the next is numbered from it, and cursors count on that. */
export async function pruneNotices(tx: Db, now: number): Promise<void> {
  await tx
    .deleteFrom("notices")
    .where("seq", "in", tx.selectFrom("notices").select("seq").orderBy("seq").limit(PRUNED_AT_ONCE))
    .where("seq", "<", await lastNotice(tx))
    .where("at", "<", now - KEPT_MS)
    .execute();
}

async function lastNotice(db: Db): Promise<number> {
  return (await db.selectFrom("notices").select("seq").orderBy("seq", "desc").limit(1).executeTakeFirst())?.seq ?? 0;
}
