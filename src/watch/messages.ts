import { createHash } from "node:crypto";
import { isoTime } from "../core/clock.ts";
import { fromRow, viewOf } from "../spending/payment.ts";
import type { Db, PaymentRow } from "../store/schema.ts";

const URL_FIELDS = ["url", "sellerUrl"];
const ID_LENGTH = 32;

export interface Message {
  /** Of the event or the notice that it tells of. */
  seq: number;
  id: string;
  at: number;
  body: string;
}

/** Each tells of the payment as that event left it, whatever has become of it since. */
export async function paymentMessages(db: Db, after: number, most: number): Promise<Message[]> {
  const batch = db
    .selectFrom("events")
    .select("payment_id")
    .where("seq", ">", after)
    .where("seq", "<=", after + most);
  const events = await db.selectFrom("events").selectAll().where("payment_id", "in", batch).orderBy("seq").execute();
  const rows = new Map<string, PaymentRow>();
  return events.flatMap(({ seq, payment_id, at, status, facts }) => {
    const row: PaymentRow = { ...rows.get(payment_id), ...JSON.parse(facts) };
    rows.set(payment_id, row);
    if (seq <= after || seq > after + most) return [];
    const data = { ...viewOf(fromRow(row)), agent: row.agent, realm: row.realm, sequence: seq };
    return messageOf(seq, `payment.${status}`, at, data);
  });
}

export async function noticeMessages(db: Db, after: number, most: number): Promise<Message[]> {
  const notices = await db
    .selectFrom("notices")
    .selectAll()
    .where("seq", ">", after)
    .orderBy("seq")
    .limit(most)
    .execute();
  return notices.map(({ seq, at, type, data }) => messageOf(seq, type, at, JSON.parse(data)));
}

/** The id comes from the content, so a message that has to be made again has the same one. */
function messageOf(seq: number, type: string, at: number, data: unknown): Message {
  const body = JSON.stringify({ type, timestamp: isoTime(at), data }, withoutQueries);
  const id = `msg_${createHash("sha256").update(`${seq} ${body}`).digest("hex").slice(0, ID_LENGTH)}`;
  return { seq, id, at, body };
}

/** A query or a login in an agent's URL is often an API key. */
function withoutQueries(name: string, value: unknown): unknown {
  if (!URL_FIELDS.includes(name) || typeof value !== "string") return value;
  if (!URL.canParse(value)) return undefined;
  const { origin, pathname } = new URL(value);
  return origin + pathname;
}
