import { accept, type Result } from "../core/errors.ts";
import { logFault } from "../core/log.ts";
import { formatMoney } from "../core/money.ts";
import { unlessAborted } from "../core/waiting.ts";
import { contentOf } from "../net/content.ts";
import { type HttpRequest, isSuccess } from "../net/message.ts";
import { type Arrival, alongRoute, follow } from "../net/redirects.ts";
import { remarkIn } from "../protocols/x402/challenge.ts";
import { spendableParts } from "../protocols/x402/credential.ts";
import { settledIn } from "../protocols/x402/receipt.ts";
import { type Answer, storeAnswer } from "../spending/answers.ts";
import { movePayment, readPayment } from "../spending/ledger.ts";
import { type Dispatch, PAID_REQUEST_TIMEOUT_MS } from "../spending/open-calls.ts";
import type { Payment } from "../spending/payment.ts";
import { excerptOf } from "./answer-page.ts";
import type { Caller } from "./caller.ts";
import type { Bought } from "./order.ts";
import type { Context } from "./purser.ts";
import { redactContent, redactText } from "./redact.ts";
import { notDelivered, type Problem, stillRunning } from "./undelivered.ts";

type Delivery = Result<Omit<Bought, "retry">>;
type Outcome = { answer: Answer; problem?: undefined } | { answer?: undefined; problem: Problem };

/** Sends the stored signature. If the caller must leave first, the request goes on and its answer is stored. */
export async function deliver(
  context: Context,
  payment: Payment,
  dispatch: Dispatch,
  request: HttpRequest,
  caller: Caller,
): Promise<Delivery> {
  caller.progress(`Sending the payment of ${formatMoney(payment.amount)} USDC and waiting for the answer`);
  const attempt = sendAndRecord(context, payment, dispatch, request).finally(() =>
    context.openCalls.stopSending(payment.id),
  );
  return (
    (await unlessAborted(context.chores.run("delivering a payment", attempt), caller.leaving)) ?? stillRunning(payment)
  );
}

async function sendAndRecord(
  context: Context,
  payment: Payment,
  dispatch: Dispatch,
  request: HttpRequest,
): Promise<Delivery> {
  const unpaid = alongRoute(request, dispatch.route);
  let transaction: string | undefined;
  const arrival = await follow(
    context.http,
    { ...unpaid, headers: { ...unpaid.headers, ...dispatch.headers } },
    {
      rules: context.rules,
      timeoutMs: PAID_REQUEST_TIMEOUT_MS,
      onHeaders: (headers) => {
        transaction ??= settledIn(headers, { network: payment.network, payer: payment.signed?.payer });
      },
    },
  );

  const outcome = outcomeOf(arrival, payment.id, spendableParts(dispatch.headers));
  const recorded = await record(context, payment, outcome, transaction);
  return outcome.answer
    ? accept({ answer: outcome.answer, payment: recorded })
    : notDelivered(recorded, outcome.problem);
}

function outcomeOf(arrival: Arrival, id: string, secrets: readonly string[]): Outcome {
  if (!arrival.ok)
    return { problem: { message: redactText(arrival.message, secrets), tooLarge: arrival.code === "too_large" } };
  const { response } = arrival;
  const { status } = response;
  const content = redactContent(contentOf(response), secrets);
  if (isSuccess(response)) return { answer: { id, status, content } };

  const remark = remarkIn(response, (text) => redactText(text, secrets));
  const message = `The seller answered ${status} to the payment${remark ? `, saying: "${remark}"` : ""}.`;
  return { problem: { message, details: { status, ...excerptOf(content) } } };
}

/** Without a receipt the payment stays `unknown`, whatever the seller said: it still holds a valid signature. */
async function record(context: Context, payment: Payment, outcome: Outcome, transaction?: string): Promise<Payment> {
  const { store, openCalls, clock } = context;
  try {
    return await store.write(async (tx) => {
      if (outcome.answer) await storeAnswer(tx, outcome.answer, payment.agent, clock());
      await openCalls.finishTry(tx, payment.id, outcome.problem?.message);
      if (!transaction) return readPayment(tx, payment.id);
      return movePayment(tx, payment.id, { status: "confirmed", transaction, reason: "receipt" }, clock());
    });
  } catch (error) {
    // The payment is on disk and counts. A full disk is no reason to keep from the agent what it has paid for.
    logFault("recording a paid call", error);
    return payment;
  }
}
