import { DAY } from "../core/clock.ts";
import type { Content } from "../net/content.ts";
import { prepared } from "../store/prepared.ts";
import type { AnswerRow, Db } from "../store/schema.ts";

export const KEEP_ANSWERS_MS = 30 * DAY;

export interface Shelf {
  /** In the column `paid`. */
  mark: number;
  keepMs: number;
  maxBytes: number;
}

/** What was free has room of its own, so that it can never push out what was paid for. Nobody has read a deferred call's yet. */
export const SHELVES = {
  paid: { mark: 1, keepMs: KEEP_ANSWERS_MS, maxBytes: 512 * 1024 * 1024 },
  free: { mark: 0, keepMs: DAY, maxBytes: 64 * 1024 * 1024 },
  deferred: { mark: 2, keepMs: KEEP_ANSWERS_MS, maxBytes: 64 * 1024 * 1024 },
} as const satisfies Record<string, Shelf>;

/** A row, its index entries and, for a file, its last block: the least that any answer costs. */
const OVERHEAD_BYTES = 512;
const PRUNE_BATCH = 200;

export interface Answer {
  /** Its payment's id, or one of its own if it was free. */
  id: string;
  status: number;
  content: Content;
  /** Where the seller says that the result is, or will be. */
  location?: string;
}

const insertAnswer = prepared((db, row: Omit<AnswerRow, "body"> & { body: Uint8Array }) =>
  db
    .insertInto("answers")
    .values(row)
    .onConflict((conflict) => conflict.doNothing()),
);

/** The first answer to a payment stands. */
export async function storeAnswer(
  tx: Db,
  { id, status, content, location }: Answer,
  { agent, shelf, now }: { agent: string; shelf: keyof typeof SHELVES; now: number },
): Promise<void> {
  const isText = "text" in content;
  const body = isText ? Buffer.from(content.text) : content.bytes;
  // Bytes count twice, because they are also saved as a file for the agent.
  const diskBytes = body.length * (isText ? 1 : 2) + OVERHEAD_BYTES;
  await insertAnswer(tx, {
    id,
    agent,
    http_status: status,
    content_type: content.contentType,
    location: location ?? null,
    is_text: Number(isText),
    paid: SHELVES[shelf].mark,
    disk_bytes: diskBytes,
    stored_at: now,
    body,
  });
}

export async function readAnswer(db: Db, id: string, agent: string): Promise<Answer | undefined> {
  const row = await db
    .selectFrom("answers")
    .selectAll()
    .where((eb) => eb.and({ id, agent }))
    .executeTakeFirst();
  if (!row) return undefined;
  const bytes = Buffer.from(row.body instanceof Uint8Array ? row.body : new Uint8Array(row.body));
  const content = row.is_text ? { text: bytes.toString() } : { bytes };
  const location = row.location ?? undefined;
  return { id, status: row.http_status, content: { contentType: row.content_type, ...content }, location };
}

/** Deletes one batch of the oldest answers that are too old or do not fit, and returns their ids. */
export async function pruneAnswers(tx: Db, now: number, { mark, keepMs, maxBytes }: Shelf): Promise<string[]> {
  const shelved = tx.selectFrom("answers").where("paid", "=", mark);
  const { used } = await shelved
    .select((eb) => eb.fn.sum<number | null>("disk_bytes").as("used"))
    .executeTakeFirstOrThrow();
  const oldest = await shelved
    .select(["id", "stored_at", "disk_bytes"])
    .orderBy("stored_at")
    .limit(PRUNE_BATCH)
    .execute();

  let excess = Number(used) - maxBytes;
  const ids: string[] = [];
  for (const answer of oldest) {
    if (excess <= 0 && answer.stored_at > now - keepMs) break;
    excess -= answer.disk_bytes;
    ids.push(answer.id);
    await tx.deleteFrom("answers").where("id", "=", answer.id).execute();
  }
  return ids;
}
