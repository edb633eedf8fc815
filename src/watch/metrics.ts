import { formatBudget, formatMoney } from "../core/money.ts";
import { VERSION } from "../core/version.ts";
import type { Context } from "../purchase/purser.ts";
import { ALERT_KINDS } from "../spending/alerts/alert.ts";
import { largestTotals } from "../spending/alerts/largest-totals.ts";
import { currentAlerts } from "../spending/alerts/watch.ts";
import { lapsesAt, openQuestions } from "../spending/approvals/questions.ts";
import { headOf } from "../spending/events.ts";
import { queueDepth } from "../spending/queue-report.ts";
import { limitsInForce } from "../spending/rules/agent-limits.ts";
import { readFreezes } from "../spending/rules/freeze.ts";
import { dayBucket, readTotal, spentInMonth } from "../spending/totals.ts";
import { literal } from "../store/prepared.ts";
import type { Db } from "../store/schema.ts";
import { outboxDepth } from "./outbox.ts";
import type { Metric, Sample } from "./prometheus.ts";
import { readSender } from "./send-webhooks.ts";

export const MAX_LABEL_VALUES = 20;
const MAX_UNKNOWN_COUNTED = 1000;

/** The wallet's figures, from running totals and short tables alone. */
export async function readMetrics(context: Context): Promise<Metric[]> {
  const { store, scope, settings, clock } = context;
  const { realm } = scope;
  const alerts = await currentAlerts(context);
  const now = clock();
  const day = dayBucket(realm, now);

  return store.snapshot(async (db) => {
    const today = await readTotal(db, day);
    const { wallet } = await limitsInForce(db, scope, settings.limits);
    const freezes = await readFreezes(db);
    const sender = await readSender(db);
    const waiting = (await openQuestions(db, { realm })).filter(
      (row) => row.state === "waiting" && now < lapsesAt(row),
    );
    const limits = (["perCall", "perDay", "perMonth"] as const).flatMap((limit): Sample[] =>
      wallet[limit] ? [[{ realm, limit }, formatMoney(wallet[limit])]] : [],
    );
    const inRealm = (value: string | number): Sample[] => [[{ realm }, value]];
    const largest = async (label: "agent" | "service"): Promise<Sample[]> =>
      (await largestTotals(db, { realm, scope: label, period: day.period }, MAX_LABEL_VALUES)).map(
        ({ subject, spent }) => [{ realm, [label]: subject }, formatBudget(spent)],
      );

    // biome-ignore format: a table reads best with one row to a line
    const rows: [string, string, Sample[]][] = [
      ["info", "The running version.", [[{ version: VERSION }, 1]]],
      ["spent_today_usdc", "Spent or held in this UTC day.", inRealm(formatBudget(today.spent))],
      ["held_today_usdc", "The part of today's spending that is not confirmed.", inRealm(formatBudget(today.held))],
      ["spent_month_usdc", "Spent or held in this UTC month.", inRealm(formatBudget(await spentInMonth(db, day)))],
      ["limit_usdc", "The wallet's limits.", limits],
      ["payments_today", "Payments that count against today's limit.", inRealm(today.payments)],
      ["agent_spent_today_usdc", "Today's spending of the agents that spent most.", await largest("agent")],
      ["service_spent_today_usdc", "Today's spending at the services that were paid most.", await largest("service")],
      ["payments_unknown", `Payments without evidence, counted up to ${MAX_UNKNOWN_COUNTED}.`, [[{}, await countUnknown(db)]]],
      ["ledger_events_total", "Changes of a payment's status.", [[{}, (await headOf(db)).seq]]],
      ["queue_depth", "Offline payments that still need the network.", inRealm(await queueDepth(db, realm))],
      ["approvals_waiting", "Questions that wait for the owner.", inRealm(waiting.length)],
      ["frozen", "1 if the whole wallet is frozen.", [[{}, Number(freezes.everything)]]],
      ["agents_frozen", "Agents that are frozen by name.", [[{}, freezes.agents.length]]],
      ["alerts", "The wallet's listed alerts.", ALERT_KINDS.map((kind) => [{ realm, kind }, alerts.filter((alert) => alert.kind === kind).length])],
      ["webhook_outbox_depth", "Webhooks in the outbox.", [[{}, await outboxDepth(db)]]],
      ["webhook_failing", "1 if the last try to send a webhook failed.", [[{}, Number(sender.problem !== null)]]],
      ["webhooks_dropped_total", "Webhooks that grew too old in the outbox.", [[{}, sender.dropped]]],
    ];
    return rows.map(([name, help, samples]) => ({ name: `purser_${name}`, help, samples }));
  });
}

async function countUnknown(db: Db): Promise<number> {
  const unknown = db.selectFrom("payments").select("id").where("status", "=", literal("unknown"));
  const { payments } = await db
    .selectFrom(unknown.limit(MAX_UNKNOWN_COUNTED).as("some"))
    .select((eb) => eb.fn.countAll<number>().as("payments"))
    .executeTakeFirstOrThrow();
  return payments;
}
