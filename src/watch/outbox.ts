import { DAY } from "../core/clock.ts";
import { moveCursor, readCursors, WEBHOOK_CURSORS } from "../spending/cursors.ts";
import type { Db } from "../store/schema.ts";
import type { Store } from "../store/store.ts";
import type { OutboxRow } from "../store/watch-schema.ts";
import { noticeMessages, paymentMessages } from "./messages.ts";

/** Beyond this, what is still to be sent waits in the ledger, behind the cursors. */
export const MAX_OUTBOX = 5000;
export const GIVE_UP_AFTER_MS = 3 * DAY;
const BATCH = 100;
/** Old events are passed over this many at a time, unread. */
const STRIDES = [100_000, 10_000, 1000, BATCH];

const SOURCES = [
  { table: "events", read: paymentMessages },
  { table: "notices", read: noticeMessages },
] as const;

export async function outboxDepth(db: Db): Promise<number> {
  const counting = db.selectFrom("outbox").select((eb) => eb.fn.countAll<number>().as("depth"));
  return Number((await counting.executeTakeFirstOrThrow()).depth);
}

/** Moves a batch of what is new into the outbox, and drops what is too old. True if more may be waiting. */
export async function fillOutbox(store: Store, now: number): Promise<boolean> {
  const tooOld = now - GIVE_UP_AFTER_MS;
  if (!(await store.snapshot((db) => needsFilling(db, tooOld)))) return false;
  // A power cut would undo the rows and their cursor together, and they would be made again.
  return store.writeUnsynced(async (tx) => {
    await dropOld(tx, tooOld);
    const cursors = await readCursors(tx);
    let more = false;
    for (const { table, read } of SOURCES) {
      const name = WEBHOOK_CURSORS[table];
      const room = Math.min(BATCH, MAX_OUTBOX - (await outboxDepth(tx)));
      if (cursors[name] === undefined || room <= 0) continue;
      const messages = await read(tx, await pastOld(tx, table, cursors[name], tooOld), room);
      const last = messages.at(-1);
      if (!last) continue;
      const rows = messages
        .filter(({ at }) => at >= tooOld)
        .map(({ seq, id, at, body }) => ({ id, place: seq, body, happened_at: at, tries: 0, due_at: now }));
      if (rows.length > 0)
        await tx
          .insertInto("outbox")
          .values(rows)
          .onConflict((conflict) => conflict.column("id").doNothing())
          .execute();
      await moveCursor(tx, name, last.seq);
      more ||= messages.length === room;
    }
    return more;
  });
}

export function dueMessages(db: Db, now: number, most = BATCH): Promise<OutboxRow[]> {
  return db
    .selectFrom("outbox")
    .selectAll()
    .where("due_at", "<=", now)
    .orderBy("due_at")
    .orderBy("place")
    .limit(most)
    .execute();
}

async function needsFilling(db: Db, tooOld: number): Promise<boolean> {
  if (await db.selectFrom("outbox").select("id").where("happened_at", "<", tooOld).limit(1).executeTakeFirst())
    return true;
  const cursors = await readCursors(db);
  for (const { table } of SOURCES) {
    const after = cursors[WEBHOOK_CURSORS[table]];
    if (after === undefined) continue;
    const next = await db.selectFrom(table).select("seq").where("seq", ">", after).limit(1).executeTakeFirst();
    if (next) return (await outboxDepth(db)) < MAX_OUTBOX;
  }
  return false;
}

async function dropOld(tx: Db, tooOld: number): Promise<void> {
  const { numDeletedRows } = await tx.deleteFrom("outbox").where("happened_at", "<", tooOld).executeTakeFirstOrThrow();
  if (numDeletedRows === 0n) return;
  await tx
    .updateTable("webhook_sender")
    .set((eb) => ({ dropped: eb("dropped", "+", Number(numDeletedRows)) }))
    .execute();
}

async function pastOld(db: Db, table: "events" | "notices", cursor: number, tooOld: number): Promise<number> {
  let after = cursor;
  for (const stride of STRIDES) {
    const isOld = (seq: number) =>
      db.selectFrom(table).select("seq").where("seq", "=", seq).where("at", "<", tooOld).executeTakeFirst();
    while (await isOld(after + stride + 1)) after += stride;
  }
  return after;
}
