import { SECOND } from "../core/clock.ts";
import { accept, type ErrorCode, type Refusal, type Result, refuse } from "../core/errors.ts";
import { isObject } from "../core/json.ts";
import { BUDGET_USDC, budgetUnits, formatBudget, formatMoney } from "../core/money.ts";
import { readPayment } from "../spending/ledger.ts";
import type { Payment } from "../spending/payment.ts";
import { type Attempt, costOf, viewOfAttempts } from "./attempts.ts";
import { buy } from "./buy.ts";
import type { Caller } from "./caller.ts";
import { findEarlier } from "./find-earlier.ts";
import { missingFields } from "./judge-answer.ts";
import type { Bought, Order } from "./order.ts";
import type { Context } from "./purser.ts";
import { leftEarly } from "./undelivered.ts";

/** While there is another to try, a seller that hangs must not use up the call's time. */
const PATIENCE_MS = 10 * SECOND;

/** No other seller would do better, or the purchase has been made already. */
const FINAL: readonly ErrorCode[] = ["cancelled", "bad_config", "no_wallet", "idempotency_conflict", "answer_gone"];

/** Tries each seller until one gives a whole answer. */
export async function tryInTurn(context: Context, orders: readonly Order[], caller: Caller): Promise<Result<Bought>> {
  const earlier = await findEarlier(context, orders);
  if (!earlier.ok) return earlier;
  const records = await context.sellers.read(
    context.scope.realm,
    orders.map(({ request }) => request.url.origin),
  );
  const attempts = orders.map((order): Attempt => {
    const payment = earlier.value.find(({ requestHash }) => requestHash === order.requestHash);
    const shunned = records.get(order.request.url.origin)?.passedOverUntil !== undefined;
    return { order, shunned, payment, repeats: payment?.id };
  });

  const turns = await inTurns(context, attempts);
  for (const attempt of turns) {
    const result = await makeAttempt(context, attempt, attempts, attempt === turns.at(-1), caller);
    if (result.ok && !attempt.missing?.length) return accept(boughtBy(result.value, attempts));
    if (result.ok) continue;
    // Another call with this key has paid meanwhile, so this one has become its retry.
    if (result.error.code === "idempotency_conflict") return tryInTurn(context, orders, caller);
    if (FINAL.includes(result.error.code) || result.details?.inProgress) return withAttempts(result, attempts);
    if (caller.leaving.aborted) break;
  }
  return bestOf(turns, attempts);
}

/** What is already paid for comes first, since it costs nothing more. A shunned seller is the last resort. */
async function inTurns({ store, openCalls }: Context, attempts: readonly Attempt[]): Promise<Attempt[]> {
  const ranks = new Map<Attempt, number>();
  for (const attempt of attempts) {
    const { payment, shunned } = attempt;
    const progress = payment && (await store.write((tx) => openCalls.progressOf(tx, payment.id)));
    const promising = payment && (!progress?.problem || progress.beingSent);
    ranks.set(attempt, promising ? 0 : shunned ? 3 : payment ? 1 : 2);
  }
  return attempts.toSorted((a, b) => (ranks.get(a) ?? 0) - (ranks.get(b) ?? 0));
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
    follows: order.idempotencyKey === undefined ? undefined : others.flatMap(({ payment }) => payment?.id ?? []),
    patienceMs: isLast ? undefined : PATIENCE_MS,
  };

  let result = await buy(context, turn, attempt.payment, caller);
  if (!result.ok && result.error.code === "over_max_price" && order.maxPrice && spent > 0n) {
    const message = `This costs more than is left of maxPrice: ${formatBudget(spent)} of ${formatMoney(order.maxPrice)} USDC has gone to other attempts.`;
    result = refuse("over_max_price", { ...result.error, message }, result.details);
  }
  attempt.result = result;
  attempt.payment = (await signedIn(context, result)) ?? attempt.payment;
  attempt.missing = result.ok ? missingFields(result.value.answer, order.expectedFields) : undefined;
  return result;
}

async function signedIn({ store }: Context, result: Result<Bought>): Promise<Payment | undefined> {
  if (result.ok) return result.value.payment;
  const shown = result.details?.payment;
  return isObject(shown) && shown.status !== "declined"
    ? store.read((db) => readPayment(db, String(shown.id)))
    : undefined;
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
  const next =
    "No seller gave an answer: attempts says why. Repeating this exact call within ten minutes pays none of them twice, though it may pay one that has not been paid yet.";
  return withAttempts(refuse(result.error.code, { ...result.error, next }, result.details), attempts);
}

function boughtBy(bought: Bought, attempts: readonly Attempt[]): Bought {
  const paidAnew = attempts.some(
    ({ payment, repeats }) => payment && payment.id !== repeats && payment.id !== bought.payment?.id,
  );
  return { ...bought, retry: bought.retry && !paidAnew, tried: viewOfAttempts(attempts) };
}

function withAttempts(refusal: Refusal, attempts: readonly Attempt[]): Refusal {
  const tried = viewOfAttempts(attempts);
  const paid = costOf(attempts) > 0n ? `The attempts have cost ${tried.totalCost} USDC. ` : undefined;
  const next = paid ? paid + refusal.error.next.replace(/^Nothing was paid\. /, "") : refusal.error.next;
  return refuse(refusal.error.code, { ...refusal.error, next }, { ...refusal.details, ...tried });
}
