import type { Result } from "../core/errors.ts";
import { contentOf } from "../net/content.ts";
import { type HeaderMap, type HttpRequest, isSuccess } from "../net/message.ts";
import { type Arrival, alongRoute, follow, locationOf, type Route } from "../net/redirects.ts";
import { mppReceiptIn } from "../protocols/mpp/receipt.ts";
import { readChallenge, remarkIn } from "../protocols/x402/challenge.ts";
import { type Receipt, receiptIn } from "../protocols/x402/receipt.ts";
import { type Dispatch, PAID_REQUEST_TIMEOUT_MS } from "../spending/open-calls.ts";
import type { Payment } from "../spending/payment.ts";
import { excerptOf } from "./answer-page.ts";
import { type Asked, ask, readArrival, UNPAID_REQUEST_TIMEOUT_MS } from "./ask.ts";
import type { Caller } from "./caller.ts";
import type { Channel } from "./channel.ts";
import type { Context } from "./purser.ts";
import type { Outcome, Try } from "./record-try.ts";
import { redactArrival, redactContent, redactText, spendableParts } from "./redact.ts";
import { type SignedIn, signIn } from "./sign-in.ts";

export const HTTP_CHANNEL: Channel = { ask: askOrSignIn, send };

/** What was bought before is not bought again. A seller that took the proof and then failed is not paid either. */
async function askOrSignIn(
  context: Context,
  request: HttpRequest,
  caller: Caller,
  timeoutMs = UNPAID_REQUEST_TIMEOUT_MS,
): Promise<Result<Asked>> {
  const end = performance.now() + timeoutMs;
  const asked = await ask(context, request, caller, timeoutMs);
  if (!asked.ok || asked.value.free) return asked;
  const signedIn = await signIn(context, request, asked.value, {
    timeoutMs: end - performance.now(),
    signal: caller.leaving,
  });
  if (!signedIn) return asked;
  const read = readArrival(redactArrival(signedIn.arrival, signedIn.secrets));
  return read.ok
    ? read
    : { ...read, error: { ...read.error, message: `After the wallet signed in: ${read.error.message}` } };
}

async function send(context: Context, payment: Payment, dispatch: Dispatch, request: HttpRequest): Promise<Try> {
  const unpaid = alongRoute(request, dispatch.route);
  const paid = { ...unpaid, headers: { ...unpaid.headers, ...dispatch.headers } };
  const end = performance.now() + PAID_REQUEST_TIMEOUT_MS;
  let receipt: Receipt | undefined;
  const about = { network: payment.network, payer: payment.signed?.payer };
  const onHeaders = (headers: HeaderMap): void => {
    if (!receipt?.transaction) receipt = receiptIn(headers, about) ?? mppReceiptIn(headers, about) ?? receipt;
  };
  const sendFrom = (route?: Route): Promise<Arrival> =>
    follow(context.http, paid, { rules: context.rules, timeoutMs: end - performance.now(), onHeaders }, route);

  const collected = dispatch.result && (await sendFrom(dispatch.result));
  const arrival = collected?.ok && isSuccess(collected.response) ? collected : await sendFrom();
  const { route } = arrival;
  const result = route.method === "GET" && route.url !== paid.url.href ? route : dispatch.result;
  const signedIn = await collectBySignIn(context, request, arrival, end);
  return {
    receipt,
    dispatch: { ...dispatch, result },
    ...outcomeOf(signedIn?.arrival ?? arrival, payment.id, [...spendableParts(dispatch), ...(signedIn?.secrets ?? [])]),
  };
}

/** A seller that will not take a spent signature again may still know who spent it. */
async function collectBySignIn(
  context: Context,
  request: HttpRequest,
  refused: Arrival,
  end: number,
): Promise<SignedIn | undefined> {
  const challenge = refused.ok && refused.response.status === 402 ? readChallenge(refused.response) : undefined;
  if (!challenge?.ok) return undefined;
  const signedIn = await signIn(
    context,
    request,
    { challenge: challenge.value, route: refused.route },
    { timeoutMs: end - performance.now() },
  );
  return signedIn?.arrival.ok && isSuccess(signedIn.arrival.response) ? signedIn : undefined;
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
