import { prepared } from "../store/prepared.ts";
import type { Db } from "../store/schema.ts";
import type { Store } from "../store/store.ts";

export type Cursor = "alerts" | "alerts ahead" | "webhook events" | "webhook notices";

export const WEBHOOK_CURSORS = { events: "webhook events", notices: "webhook notices" } as const;
/** More than other processes can write while this one opens the database. */
const MAX_WHILE_STARTING = 1000;

const selectCursors = prepared((db, _none: object) => db.selectFrom("cursors").selectAll());
const upsertCursor = prepared((db, row: { name: string; seq: number }) =>
  db
    .insertInto("cursors")
    .values(row)
    .onConflict((conflict) => conflict.column("name").doUpdateSet({ seq: row.seq }).where("cursors.seq", "<", row.seq)),
);

export async function readCursors(db: Db): Promise<Partial<Record<Cursor, number>>> {
  return Object.fromEntries((await selectCursors(db, {})).rows.map(({ name, seq }) => [name, seq]));
}

/** Only ever forward, so that two processes may follow at once. */
export async function moveCursor(tx: Db, name: Cursor, seq: number): Promise<void> {
  await upsertCursor(tx, { name, seq });
}

/** The first process that has webhooks set marks where they begin: after all that had happened by `since`. */
export async function markWebhookStart(store: Store, since: number): Promise<void> {
  const start = await store.snapshot(async (db) =>
    (await readCursors(db))[WEBHOOK_CURSORS.events] === undefined
      ? [
          { name: WEBHOOK_CURSORS.events, seq: await lastBy(db, "events", since) },
          { name: WEBHOOK_CURSORS.notices, seq: await lastBy(db, "notices", since) },
        ]
      : undefined,
  );
  if (!start) return;
  await store.write((tx) =>
    tx
      .insertInto("cursors")
      .values(start)
      .onConflict((conflict) => conflict.column("name").doNothing())
      .execute(),
  );
}

async function lastBy(db: Db, table: "events" | "notices", time: number): Promise<number> {
  const newest = await db
    .selectFrom(table)
    .select(["seq", "at"])
    .orderBy("seq", "desc")
    .limit(MAX_WHILE_STARTING)
    .execute();
  const firstLater = newest.findLast(({ at }) => at > time);
  return firstLater ? firstLater.seq - 1 : (newest[0]?.seq ?? 0);
}
