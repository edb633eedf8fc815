import { accept, type Result } from "../core/errors.ts";
import { isObject, type JsonObject } from "../core/json.ts";
import { oneLine } from "../core/text.ts";
import { contentOf } from "../net/content.ts";
import type { HttpRequest } from "../net/message.ts";
import type { Route } from "../net/redirects.ts";
import { PAYMENT_HEADERS } from "../protocols/x402/credential.ts";
import { decodeHeader } from "../protocols/x402/encoding.ts";
import { readReceipt } from "../protocols/x402/receipt.ts";
import { excerptOf } from "../purchase/answer-page.ts";
import { type Asked, UNPAID_REQUEST_TIMEOUT_MS } from "../purchase/ask.ts";
import type { Caller } from "../purchase/caller.ts";
import type { Channel } from "../purchase/channel.ts";
import type { Context } from "../purchase/purser.ts";
import type { Outcome, Try } from "../purchase/record-try.ts";
import { redactContent, redactText, spendableParts } from "../purchase/redact.ts";
import { type Dispatch, PAID_REQUEST_TIMEOUT_MS, type Problem } from "../spending/open-calls.ts";
import type { Payment } from "../spending/payment.ts";
import { envelopeOf, readToolChallenge, wantsBase64 } from "./challenge.ts";
import { checkArguments } from "./check-arguments.ts";
import { keptOf } from "./kept.ts";
import { type Said, Session } from "./session.ts";
import type { Failure } from "./transport.ts";
import { toolError, unheard } from "./unpaid-refusals.ts";

const PAYMENT_KEY = "x402/payment";
const RECEIPT_KEY = "x402/payment-response";

/** A route is stored with the signature, so a retry knows the form without asking again. */
interface ToolRoute extends Route {
  base64?: boolean;
}

export interface ToolCall {
  name: string;
  arguments: JsonObject;
}

/** For one call. The payment goes into the session that named the price, so nothing is signed before it is open. */
export class ToolChannel implements Channel {
  readonly #call: ToolCall;
  #asked: Session | undefined;

  constructor(call: ToolCall) {
    this.#call = call;
  }

  async ask(
    context: Context,
    { url, method }: HttpRequest,
    caller: Caller,
    timeoutMs = UNPAID_REQUEST_TIMEOUT_MS,
  ): Promise<Result<Asked>> {
    caller.progress(`Asking ${url.host}`);
    this.#asked ??= new Session(context, url);
    const said = await this.#asked.request(
      { method: "tools/call", params: this.#call },
      { end: performance.now() + timeoutMs, signal: caller.leaving },
    );
    if (!said.ok) return unheard(said);

    const route: ToolRoute = {
      url: url.href,
      method,
      keepsBody: true,
      keepsCredentials: true,
      base64: wantsBase64(said),
    };
    if (succeeded(said)) {
      const { contentType, text } = keptOf(said);
      const response = { status: 200, headers: { "content-type": contentType }, body: Buffer.from(text) };
      return accept({ free: true, response, route });
    }
    const challenge = readToolChallenge(said);
    if (!challenge) return toolError(said, "The body may say what is wrong. A corrected call may pay.");
    if (!challenge.ok) return challenge;
    const lacking = checkArguments(challenge.value, this.#call.name, this.#call.arguments);
    return lacking ?? accept({ free: false, challenge: challenge.value, route });
  }

  async send(context: Context, payment: Payment, dispatch: Dispatch, { url }: HttpRequest): Promise<Try> {
    // It is taken, because the try goes on when the call has ended.
    const session = this.#asked ?? new Session(context, url);
    this.#asked = undefined;
    const route: ToolRoute = dispatch.route;
    const encoded = PAYMENT_HEADERS.map((name) => dispatch.headers[name]).find(Boolean);
    const payload = route.base64 ? encoded : decodeHeader(encoded);
    const said = await session
      .request(
        { method: "tools/call", params: { ...this.#call, _meta: { [PAYMENT_KEY]: payload } } },
        { end: performance.now() + PAID_REQUEST_TIMEOUT_MS },
      )
      .finally(() => session.end());

    const secrets = spendableParts(dispatch);
    if (!said.ok) return { dispatch, problem: problemOf(said, secrets) };
    const meta = said.result?._meta ?? said.error?.data;
    const paid = { network: payment.network, payer: payment.signed?.payer };
    const receipt = isObject(meta) ? readReceipt(meta[RECEIPT_KEY], paid) : undefined;
    return { dispatch, receipt, ...outcomeOf(said, payment.id, secrets) };
  }

  /** Ends a session that no payment went into. */
  close(): void {
    this.#asked?.end();
  }
}

function succeeded({ result }: Said): boolean {
  return result !== undefined && result.isError !== true;
}

function problemOf({ code, message, response }: Failure, secrets: readonly string[]): Problem {
  return {
    message: redactText(message, secrets),
    tooLarge: code === "too_large",
    response: response && { status: response.status, ...excerptOf(redactContent(contentOf(response), secrets)) },
  };
}

function outcomeOf(said: Said, id: string, secrets: readonly string[]): Outcome {
  const content = redactContent(keptOf(said), secrets);
  if (succeeded(said)) return { answer: { id, status: 200, content } };

  const again = envelopeOf(said);
  const remark = typeof again?.error === "string" ? `, saying: "${oneLine(redactText(again.error, secrets))}"` : "";
  const message = `The tool answered the payment with ${again ? `a new challenge${remark}` : "an error"}.`;
  // The advice on retrying goes by the status, so a challenge has the one that HTTP would give it.
  return { problem: { message, response: { status: again ? 402 : 200, ...excerptOf(content) } } };
}
