import { setTimeout as sleep } from "node:timers/promises";
import { accept, type Refusal, type Result } from "../core/errors.ts";
import { type Answer, readAnswer } from "../spending/answers.ts";
import { readPayment } from "../spending/ledger.ts";
import type { Claim } from "../spending/open-calls.ts";
import type { Payment } from "../spending/payment.ts";
import { whyStopped } from "../spending/rules/check-rules.ts";
import { isHeld, isVoid } from "../spending/status.ts";
import type { Caller } from "./caller.ts";
import { deliver } from "./deliver.ts";
import { handOverAfterReply } from "./hand-over.ts";
import type { Bought, Order } from "./order.ts";
import type { Context } from "./purser.ts";
import { decideSoon } from "./reconcile.ts";
import { answerGone, keyConflict, notSentAgain, paymentClosed, stillRunning } from "./undelivered.ts";

const FIRST_PAUSE_MS = 10;
const LONGEST_PAUSE_MS = 500;

/**
 * Completes an earlier payment and never signs: gives its stored answer, waits for whoever is sending it, or sends
 * the same signature again. Undefined if it died unused and the order has no key, so that buying anew is right.
 */
export async function resume(
  context: Context,
  earlier: Payment,
  order: Order,
  caller: Caller,
): Promise<Result<Bought> | undefined> {
  if (earlier.requestHash !== order.requestHash) return keyConflict(earlier);
  const { store, openCalls } = context;
  caller.progress("This repeats an earlier payment, so nothing new is signed");

  const state = await store.write((tx) => openCalls.progressOf(tx, earlier.id));
  if (state && !state.beingSent) await decideSoon(context, earlier);
  return complete(context, earlier, order, caller);
}

/** As `resume`, for a payment that is known to be this order's and too fresh for the chain to have decided. */
export async function complete(
  context: Context,
  earlier: Payment,
  order: Order,
  caller: Caller,
): Promise<Result<Bought> | undefined> {
  for (let pause = FIRST_PAUSE_MS; ; pause = Math.min(pause * 2, LONGEST_PAUSE_MS)) {
    const { payment, answer, claim, stopped } = await takeUp(context, earlier);
    if (stopped) return stopped;
    if (answer) {
      handOverAfterReply(context, payment, caller);
      return accept({ answer, payment, retry: true });
    }
    if (!claim) return order.idempotencyKey === undefined ? undefined : paymentClosed(payment);
    if (claim.state === "nothing to send") return answerGone(payment);
    if (claim.state === "ours") {
      handOverAfterReply(context, payment, caller);
      const delivery = await deliver(context, payment, claim.dispatch, order, caller);
      return delivery.ok ? accept({ ...delivery.value, retry: true }) : delivery;
    }
    if (caller.leaving.aborted) return stillRunning(payment);
    await sleep(pause);
  }
}

/** The payment with its answer, or else with a claim to send it again. It has neither if it is void. */
async function takeUp(
  { store, openCalls, settings }: Context,
  { id, agent }: Payment,
): Promise<{ payment: Payment; answer?: Answer; claim?: Claim; stopped?: Refusal }> {
  let claim: Claim | undefined;
  try {
    return await store.write(async (tx) => {
      const payment = await readPayment(tx, id);
      const answer = await readAnswer(tx, id, agent);
      if (answer) return { payment, answer };
      // A signature that has not been spent may never have arrived, so sending it again could move money.
      const stop = isHeld(payment.status) && (await whyStopped(tx, payment, settings.policy));
      if (stop) return { payment, stopped: notSentAgain(stop, payment) };
      if (!isVoid(payment.status)) claim = await openCalls.claim(tx, id);
      // Its answer may have come and been pruned since, and then it would be found as a retry for ever.
      else await openCalls.close(tx, id);
      return { payment, claim };
    });
  } catch (error) {
    if (claim?.state === "ours") openCalls.stopSending(id);
    throw error;
  }
}
