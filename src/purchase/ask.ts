import { SECOND } from "../core/clock.ts";
import { accept, type ErrorCode, type Refusal, type Result, refuse } from "../core/errors.ts";
import { usdc } from "../core/money.ts";
import { contentOf } from "../net/content.ts";
import { type HttpFailure, type HttpRequest, type HttpResponse, isSuccess } from "../net/message.ts";
import { type Arrival, type Arrived, follow, locationOf, type Route } from "../net/redirects.ts";
import { type Challenge, readChallenge } from "../protocols/x402/challenge.ts";
import type { Answer } from "../spending/answers.ts";
import { excerptOf } from "./answer-page.ts";
import type { Caller } from "./caller.ts";
import { noteAnswer, noteFailure } from "./note-seller.ts";
import type { Order } from "./order.ts";
import type { Context } from "./purser.ts";

export const UNPAID_REQUEST_TIMEOUT_MS = 40 * SECOND;

export type Asked = ({ free: true } & Arrived) | { free: false; challenge: Challenge; route: Route };

export const NEXT_AFTER: Record<HttpFailure["code"], string> = {
  url_not_allowed: "Use a public https:// URL, or ask the owner to list this host in PURSER_PRIVATE_HOSTS.",
  unreachable: "Check the URL, or try again later; a later try may pay.",
  too_large: "Ask the service for less.",
  http_error: "Use another service.",
  cancelled: "Calling again starts afresh, and may pay.",
};

const SELLERS_FAULT: readonly ErrorCode[] = ["unreachable", "http_error", "bad_challenge"];

/** The outcome goes on the seller's record. */
export async function askForOrder(context: Context, order: Order, caller: Caller): Promise<Result<Asked>> {
  const startedAt = performance.now();
  const asked = await order.channel.ask(context, order.request, caller, order.patienceMs);
  if (!asked.ok && SELLERS_FAULT.includes(asked.error.code)) noteFailure(context, order, asked.details?.status);
  if (asked.ok && asked.value.free)
    noteAnswer(context, order, { content: contentOf(asked.value.response) }, startedAt, usdc(0n));
  return asked;
}

/** Sends the request with no payment, to get either the answer or its price. */
export async function ask(
  context: Context,
  request: HttpRequest,
  caller: Caller,
  timeoutMs = UNPAID_REQUEST_TIMEOUT_MS,
): Promise<Result<Asked>> {
  caller.progress(`Asking ${request.url.host}`);
  const end = performance.now() + timeoutMs;
  const sendFrom = (route?: Route): Promise<Arrival> =>
    follow(
      context.http,
      request,
      { rules: context.rules, timeoutMs: end - performance.now(), signal: caller.leaving },
      route,
    );

  const first = await sendFrom();
  const wantsPost = request.orPost && first.ok && first.response.status === 405;
  const arrival = wantsPost ? await sendFrom({ ...first.route, method: "POST" }) : first;
  return readArrival(arrival);
}

export function readArrival(arrival: Arrival): Result<Asked> {
  if (!arrival.ok)
    return refuse(arrival.code, { message: arrival.message, next: `Nothing was paid. ${NEXT_AFTER[arrival.code]}` });

  const { response, route } = arrival;
  if (isSuccess(response)) return accept({ free: true, response, route });
  if (response.status !== 402) return httpError(response, route);
  const challenge = readChallenge(response);
  return challenge.ok ? accept({ free: false, challenge: challenge.value, route }) : challenge;
}

export function freeAnswer(id: string, arrived: Arrived): Answer {
  const { response } = arrived;
  return { id, status: response.status, content: contentOf(response), location: locationOf(arrived)?.href };
}

function httpError(response: HttpResponse, route: Route): Refusal {
  const { status } = response;
  const advice =
    status === 405
      ? `The service does not take ${route.method}: try another method.`
      : status === 429 || status >= 500
        ? "Try again later; a later try may pay."
        : "The body may say what is wrong with the request.";
  return refuse(
    "http_error",
    {
      message: `${new URL(route.url).origin} answered ${status} and named no price.`,
      next: `Nothing was paid. ${advice}`,
    },
    { status, ...excerptOf(contentOf(response)) },
  );
}
