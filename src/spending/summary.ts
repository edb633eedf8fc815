import * as z from "zod";
import type { Limits } from "../config/limits.ts";
import { formatBudget, formatMoney, type Money } from "../core/money.ts";
import { oneLine } from "../core/text.ts";
import type { Db } from "../store/schema.ts";
import { alertView } from "./alerts/alert.ts";
import { approvalView, listApprovals } from "./approvals/questions.ts";
import { earningsView, reportEarnings } from "./earnings.ts";
import { listPayments, type Scope } from "./find-payments.ts";
import { DEFAULT_AGENT, paymentView, viewOf } from "./payment.ts";
import { cardTotalsView, queueView, reportCards, reportQueue } from "./queue-report.ts";
import { limitsInForce, tightest } from "./rules/agent-limits.ts";
import { checkFreeze } from "./rules/freeze.ts";
import { remainingToday } from "./rules/limits.ts";
import { agentBucket, dayBucket, readTotal, readTotals, servicesOfDay, sessionBucket } from "./totals.ts";

const RECENT_PAYMENTS = 20;
const TOP_SERVICES = 20;
const MAX_URL_LENGTH = 300;

export const summarySchema = z.object({
  agent: z.string(),
  realm: z.enum(["main", "test"]),
  spentToday: z.string(),
  spentSession: z.string(),
  heldToday: z.string(),
  remainingToday: z.string(),
  limits: z.object({
    maxPerCall: z.string(),
    maxPerDay: z.string(),
    maxPerSession: z.string().optional(),
    maxPerMonth: z.string().optional(),
    maxPerServiceDay: z.string().optional(),
    maxPerEndpointDay: z.string().optional(),
    callsPerMinute: z.number().optional(),
    approveAbove: z.string().optional(),
  }),
  frozen: z.boolean(),
  approvals: z.array(approvalView.pick({ id: true, state: true, lapsesAt: true }).extend({ kind: z.string() })),
  recentPayments: z.array(paymentView),
  byService: z.array(z.object({ service: z.string(), spent: z.string(), payments: z.number() })),
  earnings: earningsView.optional(),
  queue: queueView,
  cards: z.array(cardTotalsView),
  alerts: z.array(alertView),
});

export type Summary = z.infer<typeof summarySchema>;

/** An agent with a name is shown its own totals. The default agent is the owner's own, and is shown the wallet's. */
export async function summarize(
  db: Db,
  who: Scope & { session: string },
  limits: Limits,
  now: number,
): Promise<Omit<Summary, "alerts">> {
  const { agent, realm } = who;
  const today = await readTotal(db, agent === DEFAULT_AGENT ? dayBucket(realm, now) : agentBucket(who, now));
  const inForce = await limitsInForce(db, who, limits);
  const shown = (limit?: Money): string | undefined => limit && formatMoney(limit);
  const services = await readTotals(db, servicesOfDay(realm, now, agent));
  const recent = await listPayments(db, { agent, realm }, { limit: RECENT_PAYMENTS });

  return {
    agent,
    realm,
    spentToday: formatBudget(today.spent),
    spentSession: formatBudget((await readTotal(db, sessionBucket(who))).spent),
    heldToday: formatBudget(today.held),
    remainingToday: await remainingToday(db, who, limits, now),
    limits: {
      maxPerCall: formatMoney(tightest(inForce, "perCall")),
      maxPerDay: formatMoney(tightest(inForce, "perDay")),
      maxPerSession: shown(tightest(inForce, "perSession")),
      maxPerMonth: shown(tightest(inForce, "perMonth")),
      maxPerServiceDay: shown(limits.perServiceDay),
      maxPerEndpointDay: shown(limits.perEndpointDay),
      callsPerMinute: limits.callsPerMinute,
      approveAbove: shown(limits.approveAbove),
    },
    frozen: (await checkFreeze(db, agent)) !== undefined,
    approvals: (await listApprovals(db, now, { agent, realm })).map(({ id, kind, state, lapsesAt }) => ({
      id,
      kind,
      state,
      lapsesAt,
    })),
    recentPayments: recent.map((payment) =>
      viewOf({ ...payment, url: payment.url && oneLine(payment.url, MAX_URL_LENGTH) }),
    ),
    byService: services
      .filter((total) => total.payments > 0)
      .sort((a, b) => Number(b.spent - a.spent))
      .slice(0, TOP_SERVICES)
      .map(({ subject, spent, payments }) => ({ service: subject, spent: formatBudget(spent), payments })),
    earnings: agent === DEFAULT_AGENT ? await reportEarnings(db, realm, now) : undefined,
    queue: await reportQueue(db, realm, now, agent),
    cards: await reportCards(db, now, agent),
  };
}
