import * as z from "zod";
import { isoTime, SECOND, utcDay } from "../core/clock.ts";
import { findCurrency } from "../core/currencies.ts";
import { budgetUnits, formatBudget } from "../core/money.ts";
import type { Realm } from "../core/networks.ts";
import type { Db } from "../store/schema.ts";
import { readPayment } from "./ledger.ts";
import { readOfflineState } from "./offline-state.ts";
import { DEFAULT_AGENT } from "./payment.ts";
import { queuedBy, setbackOf } from "./queue.ts";
import { CARD_REALM, readTotals, takenBy } from "./totals.ts";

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

/** Of one agent's payments, or of all. */
export async function queueDepth(db: Db, realm: Realm, agent?: string): Promise<number> {
  const { depth } = await db
    .selectFrom("queue")
    .select((eb) => eb.fn.countAll<number>().as("depth"))
    .where("realm", "in", [realm, CARD_REALM])
    .where(queuedBy(agent))
    .executeTakeFirstOrThrow();
  return depth;
}

/** One agent's part of the queue, or all of it. `online` is what the last sync found, and null if there has been none. */
export async function reportQueue(
  db: Db,
  realm: Realm,
  now: number,
  agent?: string,
): Promise<z.infer<typeof queueView>> {
  const { online, checked_at: checkedAt, synced_at: syncedAt } = await readOfflineState(db);
  const row = await db
    .selectFrom("queue")
    .select(["payment_id", "problem"])
    .where("realm", "in", [realm, CARD_REALM])
    .where(queuedBy(agent))
    .orderBy("accepted_at")
    .orderBy("payment_id")
    .limit(1)
    .executeTakeFirst();
  const oldest = row && (await readPayment(db, row.payment_id));
  return {
    depth: await queueDepth(db, realm, agent),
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

/**
 * Each currency that was taken today or is still pending. They are never added together. As with spending, the default
 * agent is shown the wallet's totals.
 */
export async function reportCards(
  db: Db,
  now: number,
  agent = DEFAULT_AGENT,
): Promise<z.infer<typeof cardTotalsView>[]> {
  const today = await readTotals(db, { realm: CARD_REALM, scope: takenBy(agent), period: utcDay(now) });
  const pending = await (agent === DEFAULT_AGENT ? pendingInAll(db) : pendingOf(db, agent));

  const codes = new Set([...today.map((total) => total.subject), ...pending.map((row) => row.currency)]);
  return [...codes].sort().flatMap((code) => {
    const currency = findCurrency(code);
    if (!currency) return [];
    const { count = 0, units = 0n } = pending.find((row) => row.currency === code) ?? {};
    const taken = today.find((total) => total.subject === code)?.spent ?? 0n;
    return {
      currency: code,
      takenToday: formatBudget(taken, currency),
      pending: formatBudget(units, currency),
      pendingCount: count,
    };
  });
}

interface Pending {
  currency: string;
  count: number;
  /** Budget units. */
  units: bigint;
}

async function pendingInAll(db: Db): Promise<Pending[]> {
  const rows = await db
    .selectFrom("exposure")
    .select((eb) => [
      "currency",
      eb.fn.sum<number>("payments").as("count"),
      eb.cast<string>(eb.fn.sum("units"), "text").as("units"),
    ])
    .groupBy("currency")
    .execute();
  return rows.map(({ currency, count, units }) => ({ currency, count: Number(count), units: BigInt(units) }));
}

async function pendingOf(db: Db, agent: string): Promise<Pending[]> {
  const rows = await db
    .selectFrom("payments")
    .select((eb) => [
      "currency",
      "decimals",
      eb.fn.countAll<number>().as("count"),
      eb.cast<string>(eb.fn.sum(eb.cast("amount", "bigint")), "text").as("units"),
    ])
    .where("id", "in", db.selectFrom("queue").select("payment_id").where("kind", "=", "card").where(queuedBy(agent)))
    .groupBy(["currency", "decimals"])
    .execute();
  return rows.map(({ currency, decimals, count, units }) => ({
    currency,
    count: Number(count),
    units: budgetUnits({ units: BigInt(units), asset: { code: currency, decimals } }),
  }));
}
