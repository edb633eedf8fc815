import { oneLine } from "../core/text.ts";
import { expireCalls } from "../offline/calls/expire-calls.ts";
import { reportSpending } from "../purchase/spending-report.ts";
import { catchUp } from "../purchase/upkeep.ts";
import { catchUpAlerts } from "../spending/alerts/watch.ts";
import { reportQueue } from "../spending/queue-report.ts";
import type { Summary } from "../spending/summary.ts";
import type { Db } from "../store/schema.ts";
import { outboxDepth } from "../watch/outbox.ts";
import { readSender } from "../watch/send-webhooks.ts";
import { type Ending, type Reporting, report, table } from "./output.ts";
import { paymentTable, shortTime } from "./payment-table.ts";
import { withContext } from "./with-purser.ts";

const RECENT = 5;

export function status(options: Reporting): Promise<Ending> {
  return withContext(async (context) => {
    await catchUp(context);
    await expireCalls(context);
    await catchUpAlerts(context);
    const webhooks = await context.store.snapshot(webhookRows);
    const summary = await reportSpending(context);
    if (!summary.ok) return summary;
    // An agent is shown its own part of the queue, and the owner all of it.
    const { depth, oldest } = await context.store.snapshot((db) =>
      reportQueue(db, context.scope.realm, context.clock()),
    );
    Object.assign(summary.value.queue, { depth, oldest });
    return report(summary, options, (shown) => describe(shown, context.network.name, webhooks));
  });
}

function describe(summary: Summary, network: string, webhooks: string[][]): string[] {
  const { limits, byService, recentPayments } = summary;
  const session = limits.maxPerSession ? `, ${limits.maxPerSession} a session` : "";
  const services = byService.map(({ service, spent, payments }) => [service, `${spent} USDC`, `${payments} paid`]);
  const cards = summary.cards.map(({ currency, takenToday, pending, pendingCount }) => [
    currency,
    `${takenToday} taken today`,
    `${pending} pending (${pendingCount})`,
  ]);
  const alerts = summary.alerts.map(({ at, message }) => [shortTime(at), message]);
  return [
    ...table([
      ["Network", `${network} (${summary.realm === "main" ? "real" : "test"} money)`],
      ["Spent today", `${summary.spentToday} USDC, of which ${summary.heldToday} is not confirmed yet`],
      ["Left today", `${summary.remainingToday} USDC, until 00:00 UTC`],
      ["Limits", `${limits.maxPerCall} a call, ${limits.maxPerDay} a day${session}`],
      ...earningsRows(summary),
      ...queueRows(summary.queue),
      ...webhooks,
    ]),
    ...(alerts.length > 0 ? ["", "Alerts", ...table(alerts, "  ")] : []),
    ...(cards.length > 0 ? ["", "Card payments", ...table(cards, "  ")] : []),
    ...(services.length > 0 ? ["", "Today, by service", ...table(services, "  ")] : []),
    ...(recentPayments.length > 0
      ? ["", "Latest payments", ...paymentTable(recentPayments.slice(0, RECENT), "  ")]
      : []),
  ];
}

function earningsRows({ earnings }: Summary): string[][] {
  if (!earnings || (earnings.today === "0.00" && earnings.unconfirmed === "0.00")) return [];
  return [["Earned today", `${earnings.today} USDC, and ${earnings.unconfirmed} is not confirmed`]];
}

function queueRows({ depth, oldest, online, checkedAt, lastSyncAt }: Summary["queue"]): string[][] {
  const asOf = checkedAt ? `, last tried ${shortTime(checkedAt)} UTC` : "";
  const since = oldest
    ? `; the oldest is ${oneLine(oldest.transactionId, 40)}, from ${shortTime(oldest.createdAt)} UTC`
    : "";
  return [
    ["Queue", depth === 0 ? "empty" : `${depth} waiting${since}`],
    ...(oldest?.problem ? [["", oldest.problem]] : []),
    ["Connection", online === null ? "not tried yet" : `${online ? "online" : "offline"}${asOf}`],
    ["Last sync", lastSyncAt ? `${shortTime(lastSyncAt)} UTC` : "never"],
  ];
}

async function webhookRows(db: Db): Promise<string[][]> {
  const [waiting, { problem }] = [await outboxDepth(db), await readSender(db)];
  return waiting > 0 ? [["Webhooks", `${waiting} waiting`], ...(problem ? [["", problem]] : [])] : [];
}
