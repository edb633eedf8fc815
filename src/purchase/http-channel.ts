import { contentOf } from "../net/content.ts";
import { type HeaderMap, type HttpRequest, isSuccess } from "../net/message.ts";
import { type Arrival, alongRoute, follow, locationOf, type Route } from "../net/redirects.ts";
import { remarkIn } from "../protocols/x402/challenge.ts";
import { type Receipt, receiptIn } from "../protocols/x402/receipt.ts";
import { type Dispatch, PAID_REQUEST_TIMEOUT_MS } from "../spending/open-calls.ts";
import type { Payment } from "../spending/payment.ts";
import { excerptOf } from "./answer-page.ts";
import { ask } from "./ask.ts";
import type { Channel } from "./channel.ts";
import type { Context } from "./purser.ts";
import type { Outcome, Try } from "./record-try.ts";
import { redactContent, redactText, spendableParts } from "./redact.ts";

export const HTTP_CHANNEL: Channel = { ask, send };

async function send(context: Context, payment: Payment, dispatch: Dispatch, request: HttpRequest): Promise<Try> {
  const unpaid = alongRoute(request, dispatch.route);
  const paid = { ...unpaid, headers: { ...unpaid.headers, ...dispatch.headers } };
  const end = performance.now() + PAID_REQUEST_TIMEOUT_MS;
  let receipt: Receipt | undefined;
  const onHeaders = (headers: HeaderMap): void => {
    if (!receipt?.transaction)
      receipt = receiptIn(headers, { network: payment.network, payer: payment.signed?.payer }) ?? receipt;
  };
  const sendFrom = (route?: Route): Promise<Arrival> =>
    follow(context.http, paid, { rules: context.rules, timeoutMs: end - performance.now(), onHeaders }, route);

  const collected = dispatch.result && (await sendFrom(dispatch.result));
  const arrival = collected?.ok && isSuccess(collected.response) ? collected : await sendFrom();
  const { route } = arrival;
  const result = route.method === "GET" && route.url !== paid.url.href ? route : dispatch.result;
  return {
    receipt,
    dispatch: { ...dispatch, result },
    ...outcomeOf(arrival, payment.id, spendableParts(dispatch)),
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
