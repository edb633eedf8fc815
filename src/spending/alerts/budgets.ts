import type { Limits } from "../../config/limits.ts";
import { DAY, utcDay } from "../../core/clock.ts";
import { budgetUnits, formatBudget, formatMoney, type Money } from "../../core/money.ts";
import type { Db } from "../../store/schema.ts";
import type { Scope } from "../find-payments.ts";
import { DEFAULT_AGENT } from "../payment.ts";
import { isBelow, limitsInForce, type OwnLimits } from "../rules/agent-limits.ts";
import { agentBucket, dayBucket, readTotal, sessionBucket, spentInMonth } from "../totals.ts";
import { byAgent, type Finding, MAX_ALERTS } from "./alert.ts";
import { largestTotals } from "./largest-totals.ts";

const WARN_AT_PERCENT = 80n;
/** Longer than any period but a session, and each alert names its period. */
const LASTS_MS = 32 * DAY;

export interface Viewer extends Scope {
  session: string;
  limits: Limits;
  now: number;
}

interface Budget {
  rule: string;
  limit: Money | undefined;
  period: string;
  /** As in "80% of today's 20.00 USDC". */
  whose: string;
  agent?: string;
  service?: string;
  /** Tells one endpoint's budget from another's. A path may hold a secret, so it is not shown. */
  endpoint?: string;
  spent(): Promise<bigint>;
}

/** The budgets that are nearly used: those of `agents`, and for the default agent the wallet's too. */
export async function findBudgets(db: Db, viewer: Viewer, agents: ReadonlyMap<string, OwnLimits>): Promise<Finding[]> {
  const { realm, now } = viewer;
  const { wallet } = await limitsInForce(db, { agent: DEFAULT_AGENT, realm: viewer.realm }, viewer.limits);
  const budgets = [
    ...(viewer.agent === DEFAULT_AGENT ? await ofWallet(db, viewer, wallet) : []),
    ...[...agents].flatMap(([agent, own]) => ofAgent(db, { ...viewer, agent }, own, wallet)),
  ];
  const findings: Finding[] = [];
  for (const { rule, limit, period, whose, agent, service, endpoint = service, spent } of budgets) {
    const whole = limit ? budgetUnits(limit) : 0n;
    const used = whole > 0n ? await spent() : 0n;
    if (!limit || used === 0n || used * 100n < whole * WARN_AT_PERCENT) continue;
    const where = `${agent ? byAgent(agent) : ""}${service ? ` at ${service}` : ""}`;
    const message = `${(used * 100n) / whole}% of ${whose} budget is spent${where}: ${formatBudget(used)} of ${formatMoney(limit)} USDC (${rule}).`;
    const subject = [rule, period, whole, endpoint].join(" ");
    findings.push({ kind: "budget", realm, subject, agent, service, rule, message, at: now, endsAt: now + LASTS_MS });
  }
  return findings;
}

async function ofWallet(db: Db, { realm, now }: Viewer, wallet: Limits): Promise<Budget[]> {
  const day = dayBucket(realm, now);
  const { period } = day;
  // biome-ignore format: a table reads best with one row to a line
  const budgets: Budget[] = [
    { rule: "limits.perDay", limit: wallet.perDay, period, whose: "today's", spent: async () => (await readTotal(db, day)).spent },
    { rule: "limits.perMonth", limit: wallet.perMonth, period: monthOf(now), whose: "this month's", spent: () => spentInMonth(db, day) },
  ];
  for (const [name, scope] of [
    ["perServiceDay", "service"],
    ["perEndpointDay", "endpoint"],
  ] as const) {
    const limit = wallet[name];
    if (!limit) continue;
    const least = (budgetUnits(limit) * WARN_AT_PERCENT) / 100n;
    for (const { subject, spent } of await largestTotals(db, { realm, scope, period }, MAX_ALERTS, least)) {
      const seller = { service: subject.split("/")[0], endpoint: subject, whose: `one ${scope}'s daily` };
      budgets.push({ rule: `limits.${name}`, limit, period, ...seller, spent: async () => spent });
    }
  }
  return budgets;
}

function ofAgent(db: Db, viewer: Viewer, own: OwnLimits, wallet: Limits): Budget[] {
  const { agent, session, now } = viewer;
  const day = agentBucket(viewer, now);
  const inSession = async (): Promise<bigint> => (await readTotal(db, sessionBucket(viewer))).spent;
  // The default agent is shown the wallet's alert, which a limit of its own that is no lower would only repeat.
  const mine = (name: keyof OwnLimits): Money | undefined => {
    const [limit, shared] = [own[name], wallet[name]];
    return agent === DEFAULT_AGENT && limit && shared && !isBelow(limit, shared) ? undefined : limit;
  };
  // biome-ignore format: a table reads best with one row to a line
  return [
    { agent, rule: "agent.perDay", limit: mine("perDay"), period: day.period, whose: "the agent's daily", spent: async () => (await readTotal(db, day)).spent },
    { agent, rule: "agent.perMonth", limit: mine("perMonth"), period: monthOf(now), whose: "the agent's monthly", spent: () => spentInMonth(db, day) },
    { agent, rule: "agent.perSession", limit: mine("perSession"), period: session, whose: "this session's", spent: inSession },
    { agent, rule: "limits.perSession", limit: wallet.perSession, period: session, whose: "this session's", spent: inSession },
  ];
}

function monthOf(time: number): string {
  return utcDay(time).slice(0, -3);
}
