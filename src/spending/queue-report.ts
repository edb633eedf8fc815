import * as z from "zod";
import { isoTime, SECOND, utcDay } from "../core/clock.ts";
import { findCurrency } from "../core/currencies.ts";
import { formatBudget } from "../core/money.ts";
import type { Realm } from "../core/networks.ts";
import type { Db } from "../store/schema.ts";
import { readPayment } from "./ledger.ts";
import { readOfflineState } from "./offline-state.ts";
import { setbackOf } from "./queue.ts";
import { CARD_REALM, readTotals } from "./totals.ts";

export const queueView = z.object({
  depth: z.number(),
  online: z.boolean().nullable(),
  checkedAt: z.string().nullable(),
  lastSyncAt: z.string().nullable(),
  oldest: z
    .object({
      transactionId: z.string(),
      kind: z.string(),
      createdAt: z.string(),
      ageSeconds: z.number(),
      problem: z.string().optional(),
    })
    .nullable(),
});

export const cardTotalsView = z.object({
  currency: z.string(),
  takenToday: z.string(),
  pending: z.string(),
  pendingCount: z.number(),
});

export async function queueDepth(db: Db, realm: Realm): Promise<number> {
  const { depth } = await db
    .selectFrom("queue")
    .select((eb) => eb.fn.countAll<number>().as("depth"))
    .where("realm", "in", [realm, CARD_REALM])
    .executeTakeFirstOrThrow();
  return depth;
}

/** `online` is what the last sync found, and null if there has been none. */
export async function reportQueue(db: Db, realm: Realm, now: number): Promise<z.infer<typeof queueView>> {
  const { online, checked_at: checkedAt, synced_at: syncedAt } = await readOfflineState(db);
  const row = await db
    .selectFrom("queue")
    .select(["payment_id", "problem"])
    .where("realm", "in", [realm, CARD_REALM])
    .orderBy("accepted_at")
    .orderBy("payment_id")
    .limit(1)
    .executeTakeFirst();
  const oldest = row && (await readPayment(db, row.payment_id));
  return {
    depth: await queueDepth(db, realm),
    online: online === null ? null : online === 1,
    checkedAt: checkedAt === null ? null : isoTime(checkedAt),
    lastSyncAt: syncedAt === null ? null : isoTime(syncedAt),
    oldest: oldest
      ? {
          transactionId: oldest.idempotencyKey ?? oldest.id,
          kind: oldest.kind,
          createdAt: isoTime(oldest.createdAt),
          ageSeconds: Math.max(0, Math.round((now - oldest.createdAt) / SECOND)),
          problem: setbackOf(row)?.message,
        }
      : null,
  };
}

/** Each currency that was taken today or is still pending. They are never added together. */
export async function reportCards(db: Db, now: number): Promise<z.infer<typeof cardTotalsView>[]> {
  const today = await readTotals(db, { realm: CARD_REALM, scope: "taken", period: utcDay(now) });
  const pending = await db
    .selectFrom("exposure")
    .select((eb) => [
      "currency",
      eb.fn.sum<number>("payments").as("count"),
      eb.cast<string>(eb.fn.sum("units"), "text").as("units"),
    ])
    .groupBy("currency")
    .execute();

  const codes = new Set([...today.map((total) => total.subject), ...pending.map((row) => row.currency)]);
  return [...codes].sort().flatMap((code) => {
    const currency = findCurrency(code);
    if (!currency) return [];
    const { count = 0, units = "0" } = pending.find((row) => row.currency === code) ?? {};
    const taken = today.find((total) => total.subject === code)?.spent ?? 0n;
    return {
      currency: code,
      takenToday: formatBudget(taken, currency),
      pending: formatBudget(BigInt(units), currency),
      pendingCount: count,
    };
  });
}
