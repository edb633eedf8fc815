import { accept, type Result } from "../core/errors.ts";
import { formatMoney } from "../core/money.ts";
import { unlessAborted } from "../core/waiting.ts";
import type { Dispatch } from "../spending/open-calls.ts";
import type { Payment } from "../spending/payment.ts";
import type { Caller } from "./caller.ts";
import { noteAnswer, noteFailure } from "./note-seller.ts";
import type { Bought, Order } from "./order.ts";
import type { Context } from "./purser.ts";
import { decideSoon } from "./reconcile.ts";
import { recordTry } from "./record-try.ts";
import { notDelivered, stillRunning } from "./undelivered.ts";

type Delivery = Result<Omit<Bought, "retry">>;

/** Sends the stored signature. If the caller must leave first, the request goes on and its answer is stored. */
export async function deliver(
  context: Context,
  payment: Payment,
  dispatch: Dispatch,
  order: Order,
  caller: Caller,
): Promise<Delivery> {
  caller.progress(`Sending the payment of ${formatMoney(payment.amount)} USDC and waiting for the answer`);
  const attempt = context.chores.run("delivering a payment", sendAndRecord(context, payment, dispatch, order));
  return (await unlessAborted(attempt, caller.leaving)) ?? stillRunning(payment);
}

async function sendAndRecord(context: Context, payment: Payment, dispatch: Dispatch, order: Order): Promise<Delivery> {
  const startedAt = performance.now();
  const tried = await order.channel.send(context, payment, dispatch, order.request).catch((error: unknown) => {
    context.openCalls.stopSending(payment.id);
    throw error;
  });
  const recorded = await withCharge(context, await recordTry(context, payment, tried));
  if (tried.answer) noteAnswer(context, order, tried.answer, startedAt, payment.amount);
  else noteFailure(context, order, tried.problem.response?.status, payment.amount);
  return tried.answer ? accept({ answer: tried.answer, payment: recorded }) : notDelivered(recorded, tried.problem);
}

/** What a ceiling really cost is worth a short wait for the chain. */
async function withCharge(context: Context, payment: Payment): Promise<Payment> {
  const decided = payment.signed?.ceiling ? await decideSoon(context, payment).catch(() => undefined) : undefined;
  return decided?.ok ? decided.value : payment;
}
