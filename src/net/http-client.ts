import type { Dispatcher } from "undici";
import type { Settings } from "../config/settings.ts";
import { SECOND } from "../core/clock.ts";
import { systemCode } from "../core/errors.ts";
import { oneLine } from "../core/text.ts";
import { VERSION } from "../core/version.ts";
import { type AddressRules, whyUrlIsRefused } from "./address-rules.ts";
import { Connections } from "./connections.ts";
import { looksCut } from "./content.ts";
import {
  ADDRESS_REFUSED,
  type HeaderMap,
  type HttpFailure,
  type HttpRequest,
  httpFailure,
  isSuccess,
  MAX_BODY_BYTES,
  MAX_HEADER_BYTES,
  type Reply,
} from "./message.ts";
import { ACCEPTED_ENCODINGS, BodyTooLarge, BodyUnreadable, readBody } from "./read-body.ts";

export interface SendOptions {
  /** "owner" is for a URL that the owner set, which is under no address rules. */
  rules: AddressRules | "owner";
  timeoutMs: number;
  signal?: AbortSignal;
  /** Called as soon as the headers arrive, since they may hold a receipt even if the body is then lost. */
  onHeaders?: (headers: HeaderMap) => void;
  /** Sees the body as it arrives, for an answer whose stream may stay open. It is then asked for uncompressed. */
  onChunk?: (chunk: Buffer) => void;
}

/** Sends one request: no redirect is followed and nothing is retried. */
export interface Http {
  send(request: HttpRequest, options: SendOptions): Promise<Reply>;
  close(): Promise<void>;
}

const CAUSES = new Map([
  ["ENOTFOUND", "has a name that does not resolve"],
  ["EAI_AGAIN", "has a name that could not be looked up"],
  ["ECONNREFUSED", "refused the connection"],
  ["ECONNRESET", "dropped the connection"],
  ["EPIPE", "dropped the connection"],
  ["UND_ERR_SOCKET", "dropped the connection"],
  ["UND_ERR_RES_CONTENT_LENGTH_MISMATCH", "cut its answer short"],
  ["UND_ERR_CONNECT_TIMEOUT", "did not accept a connection in time"],
]);

export function createHttpClient({ proxy, offline }: Pick<Settings, "proxy" | "offline">): Http {
  const connections = new Connections(proxy);

  async function send(request: HttpRequest, options: SendOptions): Promise<Reply> {
    const { url } = request;
    const rules = options.rules === "owner" ? undefined : options.rules;
    const refused = rules && whyUrlIsRefused(url, rules);
    if (refused) return httpFailure("url_not_allowed", `${placeOf(url)} ${refused}.`);
    if (offline) return httpFailure("unreachable", "PURSER_OFFLINE is set, so Purser opens no connection.");

    const stop = new AbortController();
    const abort = (): void => stop.abort();
    const timer = setTimeout(abort, options.timeoutMs);
    options.signal?.addEventListener("abort", abort);
    try {
      options.signal?.throwIfAborted();
      return await exchange(connections.dispatcher(url, rules), request, stop.signal, options);
    } catch (error) {
      if (options.signal?.aborted) return httpFailure("cancelled", `The request to ${placeOf(url)} was given up.`);
      if (!stop.signal.aborted) return explain(error, url);
      const seconds = Math.ceil(options.timeoutMs / SECOND);
      return httpFailure("unreachable", `${placeOf(url)} did not finish answering within ${seconds} seconds.`);
    } finally {
      clearTimeout(timer);
      options.signal?.removeEventListener("abort", abort);
    }
  }

  return { send, close: () => connections.close() };
}

async function exchange(
  dispatcher: Dispatcher,
  { url, method, headers: own, body: payload }: HttpRequest,
  signal: AbortSignal,
  { onHeaders, onChunk }: SendOptions,
): Promise<Reply> {
  const encodings = onChunk ? "identity" : ACCEPTED_ENCODINGS;
  const incoming = await dispatcher.request({
    origin: url.origin,
    path: url.pathname + url.search,
    method,
    headers: { "user-agent": `purser/${VERSION}`, accept: "*/*", ...own, "accept-encoding": encodings },
    body: payload,
    signal,
  });
  const headers = Object.fromEntries(
    Object.entries(incoming.headers).map(([name, value]) => [name, [...new Set([value ?? ""].flat())].join(", ")]),
  );
  onHeaders?.(headers);
  const body = await readBody(incoming.body, headers["content-encoding"], onChunk);
  const response = { status: incoming.statusCode, headers, body };
  return isSuccess(response) && looksCut(response)
    ? httpFailure("unreachable", `${placeOf(url)} cut its answer short.`)
    : { ok: true, response };
}

function explain(error: unknown, url: URL): HttpFailure {
  const place = placeOf(url);
  const code = systemCode(error) ?? (error instanceof Error ? error.name : "unknown");
  if (code === ADDRESS_REFUSED) return httpFailure("url_not_allowed", `${place} does not lead to a public address.`);
  if (error instanceof BodyTooLarge) {
    return httpFailure("too_large", `${place} sent an answer of more than ${MAX_BODY_BYTES / 1024 / 1024} MB.`);
  }
  if (code === "UND_ERR_HEADERS_OVERFLOW") {
    return httpFailure("too_large", `${place} sent more than ${MAX_HEADER_BYTES / 1024} kB of headers.`);
  }
  if (error instanceof BodyUnreadable) return httpFailure("http_error", `${place} sent damaged compressed data.`);
  return httpFailure("unreachable", `${place} ${CAUSES.get(code) ?? `could not be reached (${oneLine(code, 60)})`}.`);
}

function placeOf(url: URL): string {
  return oneLine(url.origin === "null" ? `A ${url.protocol} URL` : url.origin, 100);
}
