import type { Limits } from "../../config/limits.ts";
import { type ErrorCode, type Refusal, refuse } from "../../core/errors.ts";
import { budgetUnits, formatBudget, formatMoney, type Money } from "../../core/money.ts";
import type { Db } from "../../store/schema.ts";
import type { Scope } from "../find-payments.ts";
import {
  agentBucket,
  type Bucket,
  dayBucket,
  endpointBucket,
  readTotal,
  serviceBucket,
  sessionBucket,
  spentInMonth,
} from "../totals.ts";
import { type LimitsInForce, limitsInForce, tightest } from "./agent-limits.ts";
import type { Spend } from "./spend.ts";

interface Budget {
  rule: string;
  code: ErrorCode;
  limit: Money | undefined;
  /** Whose it is, as in "left of today's 20.00". */
  whose: string;
  advice: string;
  spent(): Promise<bigint>;
}

const AT_MIDNIGHT = "The limit resets at 00:00 UTC";
const ASK = "request_limit asks the owner for more";

/** The first limit on amounts that the spend would pass. */
export async function checkLimits(
  db: Db,
  spend: Spend,
  limits: LimitsInForce,
  maxPrice?: Money,
): Promise<Refusal | undefined> {
  const price = budgetUnits(spend.amount);
  const costs = `This costs ${formatMoney(spend.amount)} USDC`;

  const perCall = tightest(limits, "perCall");
  if (price > budgetUnits(perCall)) {
    const own = perCall !== limits.wallet.perCall;
    const message = `${costs}, and ${own ? "this agent's" : "the"} limit for one call is ${formatMoney(perCall)}.`;
    const next = `Nothing was paid. Use a cheaper service, or ask the owner to raise ${own ? "it" : "MAX_PER_CALL"}; ${ASK}.`;
    return refuse("over_call_limit", { message, next }, { rule: own ? "agent.perCall" : "limits.perCall" });
  }
  if (maxPrice && price > budgetUnits(maxPrice)) {
    return refuse("over_max_price", {
      message: `${costs}, and maxPrice is ${formatMoney(maxPrice)}.`,
      next: "Nothing was paid. Repeating the call with a higher maxPrice will pay it.",
    });
  }

  for (const { rule, code, limit, whose, advice, spent } of budgetsOf(db, spend, limits)) {
    const left = limit && leftOf(limit, await spent());
    if (!limit || left === undefined || price <= left) continue;
    const named = code === "over_limit" ? ` (${rule})` : "";
    const message = `${costs}, and ${formatBudget(left)} is left of ${whose} ${formatMoney(limit)}${named}.`;
    return refuse(code, { message, next: `Nothing was paid. ${advice}.` }, { rule });
  }
  return undefined;
}

function budgetsOf(db: Db, spend: Spend, { wallet, own }: LimitsInForce): Budget[] {
  const { realm, createdAt, held, url, sellerUrl = url } = spend;
  const besides = held ? budgetUnits(held.amount) : 0n;
  const total =
    (bucket: Bucket, less = besides) =>
    async (): Promise<bigint> =>
      (await readTotal(db, bucket)).spent - less;
  const month = (bucket: Bucket) => async (): Promise<bigint> => (await spentInMonth(db, bucket)) - besides;
  const [day, ownDay, session] = [dayBucket(realm, createdAt), agentBucket(spend, createdAt), sessionBucket(spend)];
  const newSession = "or to start a new session";
  const nextMonth = "The limit resets with the UTC month, or the owner can raise it";

  // biome-ignore format: a table reads best with one row to a line
  const budgets: Budget[] = [
    { rule: "limits.perDay", code: "over_daily_limit", limit: wallet.perDay, whose: "today's", advice: `${AT_MIDNIGHT}, or the owner can raise MAX_PER_DAY; ${ASK}`, spent: total(day) },
    { rule: "agent.perDay", code: "over_daily_limit", limit: own.perDay, whose: "this agent's daily", advice: `${AT_MIDNIGHT}; ${ASK}`, spent: total(ownDay) },
    { rule: "limits.perSession", code: "over_session_limit", limit: wallet.perSession, whose: "this session's", advice: `Ask the owner to raise MAX_PER_SESSION ${newSession}`, spent: total(session) },
    { rule: "agent.perSession", code: "over_session_limit", limit: own.perSession, whose: "this session's", advice: `Ask the owner to raise this agent's limit ${newSession}`, spent: total(session) },
    { rule: "limits.perMonth", code: "over_limit", limit: wallet.perMonth, whose: "this month's", advice: nextMonth, spent: month(day) },
    { rule: "agent.perMonth", code: "over_limit", limit: own.perMonth, whose: "this agent's monthly", advice: nextMonth, spent: month(ownDay) },
  ];
  if (!sellerUrl || !(wallet.perServiceDay || wallet.perEndpointDay)) return budgets;

  const ofSeller = (name: "perServiceDay" | "perEndpointDay", what: string, bucketOf: typeof serviceBucket): Budget => {
    const bucket = bucketOf(realm, createdAt, new URL(sellerUrl));
    // A deferred call was held under the URL that was asked for, which a redirect may have left.
    const heldHere = held?.url && bucketOf(realm, createdAt, new URL(held.url)).subject === bucket.subject;
    const advice = `${AT_MIDNIGHT}. Another ${what} has a limit of its own`;
    return {
      rule: `limits.${name}`,
      code: "over_limit",
      limit: wallet[name],
      whose: `this ${what}'s daily`,
      advice,
      spent: total(bucket, heldHere ? besides : 0n),
    };
  };
  return [
    ...budgets,
    ofSeller("perServiceDay", "service", serviceBucket),
    ofSeller("perEndpointDay", "endpoint", endpointBucket),
  ];
}

/** What this agent may still spend today, by the daily limits. */
export async function remainingToday(db: Db, scope: Scope, configured: Limits, now: number): Promise<string> {
  const { wallet, own } = await limitsInForce(db, scope, configured);
  const shared = leftOf(wallet.perDay, (await readTotal(db, dayBucket(scope.realm, now))).spent);
  const mine = own.perDay && leftOf(own.perDay, (await readTotal(db, agentBucket(scope, now))).spent);
  return formatBudget(mine !== undefined && mine < shared ? mine : shared);
}

/** Never below zero, though the owner may have lowered the limit below what is spent. */
function leftOf(limit: Money, spent: bigint): bigint {
  const left = budgetUnits(limit) - spent;
  return left > 0n ? left : 0n;
}
