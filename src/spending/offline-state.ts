import { MINUTE } from "../core/clock.ts";
import type { OfflineStateRow } from "../store/offline-schema.ts";
import { prepared } from "../store/prepared.ts";
import type { Db } from "../store/schema.ts";

/** Clocks that are this close count as agreeing. */
export const CLOCK_SLACK_MS = MINUTE;

const selectState = prepared((db, _none: object) => db.selectFrom("offline_state").selectAll());
const setLatestTime = prepared((db, columns: { latest_time: number }) => db.updateTable("offline_state").set(columns));

export async function readOfflineState(db: Db): Promise<OfflineStateRow> {
  const [row] = (await selectState(db, {})).rows;
  if (!row) throw new Error("the database has lost its offline state");
  return row;
}

/** The time by which exposure is judged: the clock's, but never earlier than it has already been. */
export async function steadyTime(tx: Db, now: number): Promise<number> {
  const { latest_time: latest } = await readOfflineState(tx);
  if (now > latest) await setLatestTime(tx, { latest_time: now });
  return Math.max(now, latest);
}

/** A clock that once ran ahead would hold `steadyTime` there. Only the hub's or the chain's time takes it back. */
export async function correctTime(tx: Db, trueTime: number): Promise<void> {
  const { latest_time: latest } = await readOfflineState(tx);
  if (latest > trueTime + CLOCK_SLACK_MS) await setLatestTime(tx, { latest_time: trueTime });
}

export async function noteSync(tx: Db, online: boolean, now: number): Promise<void> {
  await tx
    .updateTable("offline_state")
    .set({ online: Number(online), checked_at: now, ...(online && { synced_at: now }) })
    .execute();
}
