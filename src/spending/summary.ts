import * as z from "zod";
import type { Limits } from "../config/limits.ts";
import { formatBudget, formatMoney } from "../core/money.ts";
import { oneLine } from "../core/text.ts";
import type { Db } from "../store/schema.ts";
import { listPayments, type Scope } from "./find-payments.ts";
import { remaining } from "./limits.ts";
import { paymentView, viewOf } from "./payment.ts";
import { cardTotalsView, queueView, reportCards, reportQueue } from "./queue-report.ts";
import { dayBucket, readTotal, readTotals, servicesOfDay, sessionBucket } from "./totals.ts";

const RECENT_PAYMENTS = 20;
const TOP_SERVICES = 20;
const MAX_URL_LENGTH = 300;

export const summarySchema = z.object({
  realm: z.enum(["main", "test"]),
  spentToday: z.string(),
  spentSession: z.string(),
  heldToday: z.string(),
  remainingToday: z.string(),
  limits: z.object({ maxPerCall: z.string(), maxPerDay: z.string(), maxPerSession: z.string().optional() }),
  recentPayments: z.array(paymentView),
  byService: z.array(z.object({ service: z.string(), spent: z.string(), payments: z.number() })),
  queue: queueView,
  cards: z.array(cardTotalsView),
  alerts: z.array(z.object({ message: z.string() })),
});

export type Summary = z.infer<typeof summarySchema>;

export async function summarize(
  db: Db,
  who: Scope & { session: string },
  limits: Limits,
  now: number,
): Promise<Summary> {
  const { agent, realm } = who;
  const today = await readTotal(db, dayBucket(realm, now));
  const services = await readTotals(db, servicesOfDay(realm, now));
  const recent = await listPayments(db, { agent, realm }, { limit: RECENT_PAYMENTS });

  return {
    realm,
    spentToday: formatBudget(today.spent),
    spentSession: formatBudget((await readTotal(db, sessionBucket(who))).spent),
    heldToday: formatBudget(today.held),
    remainingToday: formatBudget(await remaining(db, dayBucket(realm, now), limits.perDay)),
    limits: {
      maxPerCall: formatMoney(limits.perCall),
      maxPerDay: formatMoney(limits.perDay),
      maxPerSession: limits.perSession && formatMoney(limits.perSession),
    },
    recentPayments: recent.map((payment) =>
      viewOf({ ...payment, url: payment.url && oneLine(payment.url, MAX_URL_LENGTH) }),
    ),
    byService: services
      .filter((total) => total.payments > 0)
      .sort((a, b) => Number(b.spent - a.spent))
      .slice(0, TOP_SERVICES)
      .map(({ subject, spent, payments }) => ({ service: subject, spent: formatBudget(spent), payments })),
    queue: await reportQueue(db, realm, now),
    cards: await reportCards(db, now),
    // Part of the contract. Nothing in this version raises one.
    alerts: [],
  };
}
