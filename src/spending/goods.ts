import { DAY, MINUTE } from "../core/clock.ts";
import { prepared } from "../store/prepared.ts";
import type { GoodsRow } from "../store/sales-schema.ts";
import type { Db } from "../store/schema.ts";

/** For a buyer who has yet to be sent what the chain may show to be paid for. */
const KEEP_UNSENT_MS = DAY;
/** Short, because a settled signature is public, and whoever has it and the same request can ask too. */
export const KEEP_SENT_MS = 15 * MINUTE;

/** An HTTP answer, whole. Header names are in lower case. */
export interface Goods {
  status: number;
  headers: Record<string, string | string[]>;
  body: Buffer;
}

type Keeping = Pick<GoodsRow, "payment_id" | "keep_until">;

const insertGoods = prepared((db, row: Omit<GoodsRow, "body"> & { body: Uint8Array }) =>
  db.insertInto("goods").values(row),
);
const shorten = prepared((db, { payment_id, keep_until }: Keeping) =>
  db.updateTable("goods").set({ keep_until }).where("payment_id", "=", payment_id).where("keep_until", ">", keep_until),
);

/** Cookies are for the first caller alone. */
export async function storeGoods(tx: Db, id: string, { status, headers, body }: Goods, now: number): Promise<void> {
  const kept = JSON.stringify({ ...headers, "set-cookie": undefined });
  await insertGoods(tx, { payment_id: id, keep_until: now + KEEP_UNSENT_MS, http_status: status, headers: kept, body });
}

export async function markSent(tx: Db, id: string, now: number): Promise<void> {
  await shorten(tx, { payment_id: id, keep_until: now + KEEP_SENT_MS });
}

export async function readGoods(db: Db, id: string, now: number): Promise<Goods | undefined> {
  const row = await db
    .selectFrom("goods")
    .selectAll()
    .where("payment_id", "=", id)
    .where("keep_until", ">", now)
    .executeTakeFirst();
  if (!row) return undefined;
  const body = Buffer.from(row.body instanceof Uint8Array ? row.body : new Uint8Array(row.body));
  return { status: row.http_status, headers: JSON.parse(row.headers), body };
}

export async function pruneGoods(tx: Db, now: number): Promise<void> {
  await tx.deleteFrom("goods").where("keep_until", "<=", now).execute();
}
