import { reportSpending } from "../purchase/spending-report.ts";
import { catchUp } from "../purchase/upkeep.ts";
import type { Summary } from "../spending/summary.ts";
import { type Ending, type Reporting, report, table } from "./output.ts";
import { paymentTable } from "./payment-table.ts";
import { withContext } from "./with-purser.ts";

const RECENT = 5;

export function status(options: Reporting): Promise<Ending> {
  return withContext(async (context) => {
    await catchUp(context);
    return report(await reportSpending(context), options, (summary) => describe(summary, context.network.name));
  });
}

function describe(summary: Summary, network: string): string[] {
  const { limits, byService, recentPayments } = summary;
  const session = limits.maxPerSession ? `, ${limits.maxPerSession} a session` : "";
  const services = byService.map(({ service, spent, payments }) => [service, `${spent} USDC`, `${payments} paid`]);
  return [
    ...table([
      ["Network", `${network} (${summary.realm === "main" ? "real" : "test"} money)`],
      ["Spent today", `${summary.spentToday} USDC, of which ${summary.heldToday} is not confirmed yet`],
      ["Left today", `${summary.remainingToday} USDC, until 00:00 UTC`],
      ["Limits", `${limits.maxPerCall} a call, ${limits.maxPerDay} a day${session}`],
    ]),
    ...(services.length > 0 ? ["", "Today, by service", ...table(services, "  ")] : []),
    ...(recentPayments.length > 0
      ? ["", "Latest payments", ...paymentTable(recentPayments.slice(0, RECENT), "  ")]
      : []),
  ];
}
