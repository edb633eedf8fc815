import { createHash } from "node:crypto";
import { prepared, preparedForRows } from "../store/prepared.ts";
import type { Db, EventRow, PaymentRow } from "../store/schema.ts";

export const GENESIS_HASH = "0".repeat(64);

export interface Change {
  paymentId: string;
  at: number;
  status: string;
  facts: Partial<PaymentRow>;
}

/** This layout is part of the stored format. */
export function hashEvent(previousHash: string, event: Omit<EventRow, "hash">): string {
  const { seq, payment_id, at, status, facts } = event;
  return createHash("sha256")
    .update(JSON.stringify([previousHash, seq, payment_id, at, status, facts]))
    .digest("hex");
}

const selectHead = prepared((db, _none: object) =>
  db
    .selectFrom("events")
    .select(["seq", "hash"])
    .orderBy("seq", "desc")
    .limit((eb) => eb.lit(1)),
);
const insertEvents = preparedForRows((db, rows: EventRow[]) => db.insertInto("events").values(rows));

export async function headOf(db: Db): Promise<Pick<EventRow, "seq" | "hash">> {
  return (await selectHead(db, {})).rows[0] ?? { seq: 0, hash: GENESIS_HASH };
}

export async function appendEvents(tx: Db, changes: readonly Change[]): Promise<void> {
  let last = await headOf(tx);
  const rows = changes.map(({ paymentId, at, status, facts }) => {
    const event = { seq: last.seq + 1, payment_id: paymentId, at, status, facts: JSON.stringify(facts) };
    const row = { ...event, hash: hashEvent(last.hash, event) };
    last = row;
    return row;
  });
  await insertEvents(tx, rows);
}
