import type { Limits } from "../config/limits.ts";
import { type Refusal, refuse } from "../core/errors.ts";
import { budgetUnits, formatBudget, formatMoney, type Money } from "../core/money.ts";
import type { Db } from "../store/schema.ts";
import type { Payment } from "./payment.ts";
import { type Bucket, dayBucket, readTotal, sessionBucket } from "./totals.ts";

export type Spend = Pick<Payment, "amount" | "realm" | "agent" | "session" | "createdAt"> & {
  /** What is already held for it, and so already in the totals. */
  held?: Money;
};

/** The first limit that the spend would pass. It is binding only inside the transaction that places the hold. */
export async function checkLimits(
  db: Db,
  spend: Spend,
  limits: Limits,
  maxPrice?: Money,
): Promise<Refusal | undefined> {
  const price = budgetUnits(spend.amount);
  const costs = `This costs ${formatMoney(spend.amount)} USDC`;

  if (price > budgetUnits(limits.perCall)) {
    return refuse("over_call_limit", {
      message: `${costs}, and the limit for one call is ${formatMoney(limits.perCall)}.`,
      next: "Nothing was paid. Use a cheaper service, or ask the owner to raise MAX_PER_CALL.",
    });
  }
  if (maxPrice && price > budgetUnits(maxPrice)) {
    return refuse("over_max_price", {
      message: `${costs}, and maxPrice is ${formatMoney(maxPrice)}.`,
      next: "Nothing was paid. Repeating the call with a higher maxPrice will pay it.",
    });
  }

  const leftToday = await remaining(db, dayBucket(spend.realm, spend.createdAt), limits.perDay, spend.held);
  if (price > leftToday) {
    return refuse("over_daily_limit", {
      message: `${costs}, and ${formatBudget(leftToday)} is left of today's ${formatMoney(limits.perDay)}.`,
      next: "Nothing was paid. The limit resets at 00:00 UTC, or the owner can raise MAX_PER_DAY.",
    });
  }

  if (!limits.perSession) return undefined;
  const leftInSession = await remaining(db, sessionBucket(spend), limits.perSession, spend.held);
  if (price <= leftInSession) return undefined;
  return refuse("over_session_limit", {
    message: `${costs}, and ${formatBudget(leftInSession)} is left of this session's ${formatMoney(limits.perSession)}.`,
    next: "Nothing was paid. Ask the owner to raise MAX_PER_SESSION or to start a new session.",
  });
}

/** In budget units. Never below zero, though the owner may have lowered the limit below what is spent. */
export async function remaining(db: Db, bucket: Bucket, limit: Money, besides?: Money): Promise<bigint> {
  const left = budgetUnits(limit) + (besides ? budgetUnits(besides) : 0n) - (await readTotal(db, bucket)).spent;
  return left > 0n ? left : 0n;
}
