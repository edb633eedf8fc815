import { accept, type Result } from "../core/errors.ts";
import { formatMoney } from "../core/money.ts";
import { unlessAborted } from "../core/waiting.ts";
import { contentOf } from "../net/content.ts";
import { type HeaderMap, type HttpRequest, isSuccess } from "../net/message.ts";
import { type Arrival, alongRoute, follow, locationOf, type Route } from "../net/redirects.ts";
import { remarkIn } from "../protocols/x402/challenge.ts";
import { spendableParts } from "../protocols/x402/credential.ts";
import { settledIn } from "../protocols/x402/receipt.ts";
import { type Dispatch, PAID_REQUEST_TIMEOUT_MS } from "../spending/open-calls.ts";
import type { Payment } from "../spending/payment.ts";
import { excerptOf } from "./answer-page.ts";
import type { Caller } from "./caller.ts";
import { noteAnswer, noteFailure } from "./note-seller.ts";
import type { Bought, Order } from "./order.ts";
import type { Context } from "./purser.ts";
import { type Outcome, recordTry, type Try } from "./record-try.ts";
import { redactContent, redactText } from "./redact.ts";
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
  const tried = await send(context, payment, dispatch, order.request).catch((error: unknown) => {
    context.openCalls.stopSending(payment.id);
    throw error;
  });
  const recorded = await recordTry(context, payment, tried);
  if (tried.answer) noteAnswer(context, order, tried.answer, startedAt, payment.amount);
  else noteFailure(context, order, tried.problem.response?.status, payment.amount);
  return tried.answer ? accept({ answer: tried.answer, payment: recorded }) : notDelivered(recorded, tried.problem);
}

async function send(context: Context, payment: Payment, dispatch: Dispatch, request: HttpRequest): Promise<Try> {
  const unpaid = alongRoute(request, dispatch.route);
  const paid = { ...unpaid, headers: { ...unpaid.headers, ...dispatch.headers } };
  const end = performance.now() + PAID_REQUEST_TIMEOUT_MS;
  let transaction: string | undefined;
  const onHeaders = (headers: HeaderMap): void => {
    transaction ??= settledIn(headers, { network: payment.network, payer: payment.signed?.payer });
  };
  const sendFrom = (route?: Route): Promise<Arrival> =>
    follow(context.http, paid, { rules: context.rules, timeoutMs: end - performance.now(), onHeaders }, route);

  const collected = dispatch.result && (await sendFrom(dispatch.result));
  const arrival = collected?.ok && isSuccess(collected.response) ? collected : await sendFrom();
  const { route } = arrival;
  const result = route.method === "GET" && route.url !== paid.url.href ? route : dispatch.result;
  return {
    transaction,
    dispatch: { ...dispatch, result },
    ...outcomeOf(arrival, payment.id, spendableParts(dispatch.headers)),
  };
}

function outcomeOf(arrival: Arrival, id: string, secrets: readonly string[]): Outcome {
  const redact = (text: string): string => redactText(text, secrets);
  if (!arrival.ok) return { problem: { message: redact(arrival.message), tooLarge: arrival.code === "too_large" } };
  const { response } = arrival;
  const { status } = response;
  const content = redactContent(contentOf(response), secrets);
  const location = locationOf(arrival)?.href;
  if (isSuccess(response)) return { answer: { id, status, content, location: location && redact(location) } };

  const remark = remarkIn(response, redact);
  const message = `The seller answered ${status} to the payment${remark ? `, saying: "${remark}"` : ""}.`;
  return { problem: { message, response: { status, ...excerptOf(content) } } };
}
