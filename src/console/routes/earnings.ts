import * as z from "zod";
import { DAY, utcDay } from "../../core/clock.ts";
import { accept } from "../../core/errors.ts";
import { formatBudget } from "../../core/money.ts";
import { reportEarnings } from "../../spending/earnings.ts";
import { fromRow } from "../../spending/payment.ts";
import { earnedBucket, readTotals } from "../../spending/totals.ts";
import { defineRoute } from "../route.ts";
import { ownersView } from "./ledger.ts";

const DAYS = 30;
const LATEST = 20;

export const earnings = defineRoute({
  method: "GET",
  input: z.strictObject({}),
  run: async ({ purser }) => {
    const context = purser.context();
    if (!context.ok) return context;
    const [{ realm }, now] = [context.value.scope, purser.clock()];
    return purser.store.snapshot(async (db) => {
      const totals = await readTotals(db, { realm, scope: earnedBucket(realm, now).scope });
      const settledSince = (first: string): string =>
        formatBudget(totals.reduce((sum, { period, spent, held }) => (period < first ? sum : sum + spent - held), 0n));
      const latest = await db
        .selectFrom("sales")
        .innerJoin("payments", "payments.id", "sales.payment_id")
        .selectAll("payments")
        .select("stage")
        .where("realm", "=", realm)
        .orderBy("payment_id", "desc")
        .limit(LATEST)
        .execute();
      return accept({
        ...(await reportEarnings(db, realm, now)),
        days: DAYS,
        inDays: settledSince(utcDay(now - (DAYS - 1) * DAY)),
        ever: settledSince(""),
        latest: latest.map((row) => ({
          payment: ownersView(fromRow(row)),
          failed: row.stage === "failed" || row.stage === "unreached",
        })),
      });
    });
  },
});
