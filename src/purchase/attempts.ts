import * as z from "zod";
import type { Result } from "../core/errors.ts";
import { budgetUnits, formatBudget } from "../core/money.ts";
import { oneLine } from "../core/text.ts";
import { type Payment, paymentView } from "../spending/payment.ts";
import { counts } from "../spending/status.ts";
import type { Bought, Order } from "./order.ts";

const MAX_URL_LENGTH = 300;

export const triedView = z.object({
  attempts: z.array(
    z.object({
      url: z.string(),
      outcome: z.string(),
      cost: z.string(),
      message: z.string().optional(),
      paymentId: z.string().optional(),
      paymentStatus: paymentView.shape.status.optional(),
    }),
  ),
  totalCost: z.string(),
});

export type Tried = z.infer<typeof triedView>;

/** One seller's part in a call with fallbacks. */
export interface Attempt {
  order: Order;
  /** It has failed too often of late. */
  shunned: boolean;
  /** What this call, or the one that it repeats, has signed for it. */
  payment?: Payment;
  /** The id of the payment that it had before this call. */
  repeats?: string;
  /** Absent until its turn has come. */
  result?: Result<Bought>;
  missing?: string[];
}

/** In budget units: all that counts against the limits, confirmed or not. */
export function costOf(attempts: readonly Attempt[]): bigint {
  return attempts.reduce(
    (sum, { payment }) => sum + (payment && counts(payment.status) ? budgetUnits(payment.amount) : 0n),
    0n,
  );
}

/** In the order given, leaving out those that were not needed. */
export function viewOfAttempts(attempts: readonly Attempt[]): Tried {
  const lastTried = attempts.findLastIndex(({ result }) => result);
  return {
    attempts: attempts
      .filter(({ result, payment }, index) => result || payment || index < lastTried)
      .map((attempt) => ({
        url: oneLine(attempt.order.request.url.href, MAX_URL_LENGTH),
        cost: formatBudget(costOf([attempt])),
        ...outcomeOf(attempt),
        paymentId: attempt.payment?.id,
        paymentStatus: attempt.payment?.status,
      })),
    totalCost: formatBudget(costOf(attempts)),
  };
}

function outcomeOf({ result, missing = [], shunned }: Attempt): { outcome: string; message?: string } {
  if (!result)
    return shunned
      ? { outcome: "passed_over", message: "This seller has just failed several times in a row." }
      : { outcome: "not_needed" };
  if (!result.ok) return { outcome: result.error.code, message: result.error.message };
  return missing.length > 0
    ? { outcome: "missing_fields", message: oneLine(`It lacks ${missing.join(", ")}.`) }
    : { outcome: "ok" };
}
