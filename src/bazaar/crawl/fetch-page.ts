import { setTimeout as sleep } from "node:timers/promises";
import { MINUTE, SECOND } from "../../core/clock.ts";
import { accept, type ErrorCode, type Refusal, type Result, refuse } from "../../core/errors.ts";
import { hasTooManyParts, MAX_JSON_PARTS, parseJsonAtAnyDepth } from "../../core/json.ts";
import { within } from "../../core/waiting.ts";
import type { Http } from "../../net/http-client.ts";
import { isSuccess, type Reply } from "../../net/message.ts";
import { basicLogin } from "../../net/post-json.ts";
import { retryAfterMs } from "../../net/retry-after.ts";
import type { Context } from "../../purchase/purser.ts";

const PAGE_TIMEOUT_MS = 30 * SECOND;
const MAX_CRAWL_MS = 20 * MINUTE;
const MAX_REQUESTS = 10_000;
const MAX_RETRY_AFTER_MS = 2 * MINUTE;
const FIRST_BACKOFF_MS = 200;
const FIRST_THROTTLED_BACKOFF_MS = SECOND;
const MAX_TRIES = 3;
const MAX_THROTTLED_TRIES = 7;
/** After this, a directory that is slow to answer no longer holds up the others. */
const TURN_MS = 2 * SECOND;

export function crawlFailure(code: ErrorCode, message: string): Refusal {
  return refuse(code, {
    message,
    next: "Nothing was paid. Search again later, or ask the owner to run `purser search --refresh`.",
  });
}

/** The requests of one crawl. Directories take turns, and one that must wait gives up its turn. */
export class Pages {
  readonly #http: Http;
  readonly #closing: AbortSignal;
  readonly #keepsProcessAlive: boolean;
  readonly #end = performance.now() + MAX_CRAWL_MS;
  readonly #requests = new Map<string, number>();
  #turn: Promise<unknown> = Promise.resolve();

  constructor({ http, closing }: Pick<Context, "http" | "closing">, keepsProcessAlive: boolean) {
    this.#http = http;
    this.#closing = closing;
    this.#keepsProcessAlive = keepsProcessAlive;
  }

  async fetch<T>(url: URL, use: (json: unknown) => Promise<Result<T>>): Promise<Result<T>> {
    for (let tries = 1; ; tries++) {
      const requests = (this.#requests.get(url.origin) ?? 0) + 1;
      this.#requests.set(url.origin, requests);
      if (requests > MAX_REQUESTS || performance.now() > this.#end) {
        return crawlFailure("timed_out", `${url.origin} has more pages than one crawl reads.`);
      }
      const { result, waitMs } = await this.#inTurn(url, use, tries);
      if (waitMs === undefined || waitMs > MAX_RETRY_AFTER_MS || this.#closing.aborted) return result;
      await sleep(waitMs, undefined, { ref: this.#keepsProcessAlive });
    }
  }

  async #inTurn<T>(
    url: URL,
    use: (json: unknown) => Promise<Result<T>>,
    tries: number,
  ): Promise<{ result: Result<T>; waitMs?: number }> {
    const before = this.#turn;
    let pass = (): void => {};
    this.#turn = new Promise<void>((resolve) => {
      pass = resolve;
    });
    await before;
    try {
      const sending = this.#send(url);
      if (!(await within(TURN_MS, sending))) pass();
      const reply = await sending;
      const page = jsonOf(url, reply);
      return page.ok ? { result: await use(page.value) } : { result: page, waitMs: waitAfter(reply, tries) };
    } finally {
      pass();
    }
  }

  #send(url: URL): Promise<Reply> {
    const headers = { accept: "application/json", ...basicLogin(url) };
    return this.#http.send(
      { url, method: "GET", headers },
      { rules: "owner", timeoutMs: PAGE_TIMEOUT_MS, signal: this.#closing },
    );
  }
}

function jsonOf({ origin }: URL, reply: Reply): Result<unknown> {
  if (!reply.ok) return crawlFailure(reply.code, reply.message);
  const { status, body } = reply.response;
  if (status === 429) return crawlFailure("rate_limited", `${origin} asks for fewer requests.`);
  if (!isSuccess(reply.response)) return crawlFailure("http_error", `${origin} answered ${status}.`);
  const text = body.toString().replace(/^\ufeff/, "");
  const json = parseJsonAtAnyDepth(text);
  if (json !== undefined) return accept(json);
  return hasTooManyParts(text)
    ? crawlFailure("too_large", `${origin} sent a page of more than ${MAX_JSON_PARTS} objects and lists.`)
    : crawlFailure("http_error", `${origin} sent a page that is not JSON.`);
}

/** Undefined if trying again is of no use. */
function waitAfter(reply: Reply, tries: number): number | undefined {
  const backoff = (first: number, most: number): number | undefined =>
    tries < most ? first * 2 ** (tries - 1) : undefined;
  if (!reply.ok) return reply.code === "unreachable" ? backoff(FIRST_BACKOFF_MS, MAX_TRIES) : undefined;
  const { status, headers } = reply.response;
  const asked = retryAfterMs(headers["retry-after"], Date.now());
  if (status === 429 || (status >= 500 && asked !== undefined)) {
    const own = backoff(FIRST_THROTTLED_BACKOFF_MS, MAX_THROTTLED_TRIES);
    return own === undefined || asked === undefined ? own : Math.max(asked, FIRST_BACKOFF_MS);
  }
  return status >= 500 || status === 408 ? backoff(FIRST_BACKOFF_MS, MAX_TRIES) : undefined;
}
