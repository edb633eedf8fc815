import * as z from "zod";
import { utcDay } from "../../core/clock.ts";
import { accept } from "../../core/errors.ts";
import { budgetUnits, formatBudget, formatMoney } from "../../core/money.ts";
import type { Context } from "../../purchase/purser.ts";
import { reportSpending } from "../../purchase/spending-report.ts";
import { listApprovals } from "../../spending/approvals/questions.ts";
import { headOf } from "../../spending/events.ts";
import { limitsInForce } from "../../spending/rules/agent-limits.ts";
import { readFreezes } from "../../spending/rules/freeze.ts";
import { dayBucket, readTotal, spentInMonth } from "../../spending/totals.ts";
import { defineRoute } from "../route.ts";

/** What every screen shows, and asks for again and again. The freeze and the approvals need no setting. */
export const state = defineRoute({
  method: "GET",
  input: z.strictObject({}),
  run: async ({ purser }) => {
    const [context, now] = [purser.context(), purser.clock()];
    const controls = await purser.store.snapshot(async (db) => ({
      /** Changes when any view of the payments would. */
      revision: `${utcDay(now)} ${(await headOf(db)).seq}`,
      freezes: await readFreezes(db),
      approvals: await listApprovals(db, now),
    }));
    return accept({
      ...controls,
      problem: context.ok ? undefined : context.error.message,
      today: context.ok ? await today(context.value, now) : undefined,
    });
  },
});

async function today(context: Context, now: number) {
  const { store, settings, network } = context;
  const summary = await reportSpending(context);
  if (!summary.ok) return undefined;
  const bucket = dayBucket(network.realm, now);
  const { limits, day, month } = await store.snapshot(async (db) => ({
    limits: (await limitsInForce(db, context.scope, settings.limits)).wallet,
    day: await readTotal(db, bucket),
    month: await spentInMonth(db, bucket),
  }));
  const left = budgetUnits(limits.perDay) - day.spent;
  return {
    network: network.title,
    realm: network.realm,
    spent: formatBudget(day.spent),
    held: formatBudget(day.held),
    left: formatBudget(left > 0n ? left : 0n),
    payments: day.payments,
    spentInMonth: formatBudget(month),
    topService: summary.value.byService[0],
    perCall: formatMoney(limits.perCall),
    perDay: formatMoney(limits.perDay),
    raised: limits.perDay !== settings.limits.perDay || limits.perCall !== settings.limits.perCall,
    perMonth: limits.perMonth && formatMoney(limits.perMonth),
    perServiceDay: limits.perServiceDay && formatMoney(limits.perServiceDay),
    approveAbove: limits.approveAbove && formatMoney(limits.approveAbove),
    queued: summary.value.queue.depth,
    alerts: summary.value.alerts,
  };
}
