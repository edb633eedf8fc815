import { SECOND } from "../core/clock.ts";
import { accept, type ErrorCode, type Refusal, type Result, refuse } from "../core/errors.ts";
import { isObject } from "../core/json.ts";
import { BUDGET_USDC, budgetUnits, formatBudget, formatMoney } from "../core/money.ts";
import { readPayment } from "../spending/ledger.ts";
import type { Payment } from "../spending/payment.ts";
import { type Attempt, costOf, viewOfAttempts } from "./attempts.ts";
import { buy } from "./buy.ts";
import type { Caller } from "./caller.ts";
import { retireAfterReply } from "./hand-over.ts";
import { missingFields } from "./judge-answer.ts";
import type { Bought, Order } from "./order.ts";
import { inTurns, planAttempts } from "./plan-attempts.ts";
import type { Context } from "./purser.ts";
import { leftEarly } from "./undelivered.ts";

/** While there is another to try, a seller that hangs must not use up the call's time. */
const PATIENCE_MS = 10 * SECOND;

/** No other seller would do better, or the purchase has been made already. */
const FINAL: readonly ErrorCode[] = [
  "bad_config",
  "no_wallet",
  "idempotency_conflict",
  "answer_gone",
  "frozen",
  "approval_required",
];

const REPEATING =
  "Repeating this exact call within ten minutes pays no seller twice, though it may pay one that has not been paid yet.";

/** Tries each seller until one gives a whole answer. */
export async function tryInTurn(context: Context, orders: readonly Order[], caller: Caller): Promise<Result<Bought>> {
  const attempts = await planAttempts(context, orders);
  if (!attempts.ok) return attempts;
  const result = await makeAttempts(context, attempts.value, caller);
  // Another call with this key has paid meanwhile, so this one has become its retry.
  if (!result.ok && result.error.code === "idempotency_conflict") {
    return tryInTurn(
      context,
      attempts.value.map(({ order }) => order),
      caller,
    );
  }
  const failed = attempts.value.flatMap(({ payment, result: own }) => (payment && !own?.ok ? payment : []));
  if (result.ok && failed.length > 0) retireAfterReply(context, failed, caller);
  return result;
}

async function makeAttempts(context: Context, attempts: readonly Attempt[], caller: Caller): Promise<Result<Bought>> {
  const turns = await inTurns(context, attempts);
  for (const attempt of turns) {
    const result = await makeAttempt(context, attempt, attempts, attempt === turns.at(-1), caller);
    if (result.ok && !attempt.missing?.length) return accept(boughtBy(result.value, attempts));
    if (!result.ok && FINAL.includes(result.error.code)) return withAttempts(result, attempts, result.error.next);
    if (!result.ok && result.details?.inProgress) {
      return withAttempts(
        result,
        attempts,
        `Call get_payment with id ${attempt.payment?.id} in a while, for free. ${REPEATING}`,
      );
    }
    if (caller.leaving.aborted) break;
  }
  return bestOf(turns, attempts);
}

async function makeAttempt(
  context: Context,
  attempt: Attempt,
  all: readonly Attempt[],
  isLast: boolean,
  caller: Caller,
): Promise<Result<Bought>> {
  const { order } = attempt;
  const others = all.filter((other) => other !== attempt);
  const spent = costOf(others);
  const left = order.maxPrice && budgetUnits(order.maxPrice) - spent;
  const turn: Order = {
    ...order,
    maxPrice: left === undefined ? undefined : { units: left > 0n ? left : 0n, asset: BUDGET_USDC },
    follows: others.flatMap(({ payment }) => payment ?? []),
    patienceMs: isLast ? undefined : PATIENCE_MS,
  };

  let result = await buy(context, turn, attempt.payment, caller);
  if (!result.ok && result.error.code === "over_max_price" && order.maxPrice && spent > 0n) {
    const message = `This costs more than is left of maxPrice: ${formatBudget(spent)} of ${formatMoney(order.maxPrice)} USDC has gone to other attempts.`;
    result = refuse("over_max_price", { ...result.error, message }, result.details);
  }
  attempt.result = result;
  attempt.payment = await paymentAfter(context, attempt, result);
  attempt.missing = result.ok ? missingFields(result.value.answer, order.expectedFields) : undefined;
  return result;
}

/** As it stands in the ledger now: an earlier one may have just been found expired. */
async function paymentAfter(
  { store }: Context,
  { payment }: Attempt,
  result: Result<Bought>,
): Promise<Payment | undefined> {
  const shown = result.ok ? result.value.payment : result.details?.payment;
  const id =
    isObject(shown) && shown.status !== "declined" && shown.status !== "awaiting_approval"
      ? String(shown.id)
      : payment?.id;
  return id === undefined ? undefined : store.read((db) => readPayment(db, id));
}

/** The answer that lacks least. With none, the failure that cost money, since "nothing was paid" would be false. */
function bestOf(turns: readonly Attempt[], attempts: readonly Attempt[]): Result<Bought> {
  const answered = turns
    .filter(({ result }) => result?.ok)
    .sort((a, b) => (a.missing?.length ?? 0) - (b.missing?.length ?? 0));
  const made = turns.filter(({ result }) => result);
  const { result = leftEarly() } =
    answered[0] ?? made.findLast((attempt) => costOf([attempt]) > 0n) ?? made.at(-1) ?? {};
  if (result.ok) return accept(boughtBy(result.value, attempts));
  return withAttempts(
    result,
    attempts,
    costOf(attempts) > 0n ? `No seller gave an answer: attempts says why. ${REPEATING}` : result.error.next,
  );
}

function boughtBy(bought: Bought, attempts: readonly Attempt[]): Bought {
  const paidAnew = attempts.some(
    ({ payment, repeats }) => payment && payment.id !== repeats && payment.id !== bought.payment?.id,
  );
  return { ...bought, retry: bought.retry && !paidAnew, tried: viewOfAttempts(attempts) };
}

function withAttempts({ error, details }: Refusal, attempts: readonly Attempt[], advice: string): Refusal {
  const tried = viewOfAttempts(attempts);
  const next =
    costOf(attempts) > 0n
      ? `The attempts have cost ${tried.totalCost} USDC. ${advice.replace("Nothing was paid. ", "")}`
      : advice;
  return refuse(error.code, { ...error, next }, { ...details, ...tried });
}
