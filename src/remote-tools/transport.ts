import type { Transport } from "@modelcontextprotocol/sdk/shared/transport.js";
import type { JSONRPCMessage } from "@modelcontextprotocol/sdk/types.js";
import { SECOND } from "../core/clock.ts";
import { oneLine } from "../core/text.ts";
import type { Http, SendOptions } from "../net/http-client.ts";
import { type HttpFailure, type HttpResponse, httpFailure, isSuccess } from "../net/message.ts";
import { type Arrival, follow } from "../net/redirects.ts";
import type { Context } from "../purchase/purser.ts";
import { messageReader } from "./read-messages.ts";

const GOODBYE_TIMEOUT_MS = 2 * SECOND;
/** Each of a server's own requests costs us one in reply. */
const MAX_SERVER_REQUESTS = 100;
const SESSION_HEADER = "mcp-session-id";
const SESSION_ID = /^[\x21-\x7e]{1,4096}$/;

export interface Patience {
  /** On the clock of `performance.now()`. */
  end: number;
  signal?: AbortSignal;
}

export interface RpcError {
  code: number;
  message: string;
  data?: unknown;
}

/** An exchange that brought no JSON-RPC answer. `response` is what came instead. */
export type Failure = HttpFailure & { response?: HttpResponse };

/** The SDK's way to hear of a failure. It never leaves the session. */
export class ExchangeFailed extends Error {
  readonly failure: Failure;

  constructor(failure: Failure) {
    super(failure.message);
    this.failure = failure;
  }
}

/**
 * Streamable HTTP over the guarded client, for one request at a time. The SDK's own transport opens a second stream,
 * reconnects by itself, and leaves a request whose stream has broken to time out.
 */
export class GuardedTransport implements Transport {
  onmessage?: (message: JSONRPCMessage) => void;
  onclose?: () => void;
  patience: Patience = { end: 0 };
  /** The latest request's, as it came: the SDK drops part of the data of a -32042. */
  error: RpcError | undefined;

  readonly #context: Context;
  readonly #headers: Record<string, string> = {};
  readonly #closing = new AbortController();
  #url: URL;
  #serverRequests = 0;
  #closed: Promise<void> | undefined;

  constructor(context: Context, url: URL) {
    this.#context = context;
    this.#url = url;
  }

  async start(): Promise<void> {}

  setProtocolVersion(version: string): void {
    this.#headers["mcp-protocol-version"] = version;
  }

  /** A request's answer is passed on as soon as it is whole, which may be long before this returns. */
  async send(message: JSONRPCMessage): Promise<void> {
    const id = "method" in message && "id" in message ? message.id : undefined;
    let awaited = id !== undefined;
    if (awaited) this.error = undefined;
    const { onHeaders, onChunk, onEnd } = messageReader((incoming) => {
      if (!awaited) return;
      if ("method" in incoming) {
        if ("id" in incoming && ++this.#serverRequests <= MAX_SERVER_REQUESTS) this.onmessage?.(incoming);
      } else if (String(incoming.id) === String(id)) {
        awaited = false;
        if ("error" in incoming) this.error = incoming.error;
        this.onmessage?.(incoming);
      }
    });

    const { end, signal } = this.patience;
    const arrival = await this.#exchange("POST", JSON.stringify(message), {
      timeoutMs: end - performance.now(),
      signal: AbortSignal.any([this.#closing.signal, ...(signal ? [signal] : [])]),
      onChunk,
      onHeaders: (headers) => {
        const session = headers[SESSION_HEADER] ?? "";
        if (SESSION_ID.test(session)) this.#headers[SESSION_HEADER] ??= session;
        onHeaders(headers);
      },
    });
    if (!arrival.ok) throw new ExchangeFailed(arrival);
    onEnd(arrival.response.body);
    if (awaited) throw new ExchangeFailed(unanswered(this.#url, arrival.response));
  }

  close(): Promise<void> {
    this.#closed ??= this.#end();
    return this.#closed;
  }

  async #end(): Promise<void> {
    this.#closing.abort();
    this.onclose?.();
    if (this.#headers[SESSION_HEADER]) await this.#exchange("DELETE", undefined, { timeoutMs: GOODBYE_TIMEOUT_MS });
  }

  #exchange(method: string, body: string | undefined, options: Omit<SendOptions, "rules">): Promise<Arrival> {
    const { http, rules } = this.#context;
    const { origin } = this.#url;
    // A payment travels in the body, which a 307 would carry anywhere.
    const withinOrigin: Http = {
      close: () => http.close(),
      send: async (request, sending) => {
        if (request.url.origin !== origin)
          return httpFailure("http_error", `${origin} points to another origin, ${oneLine(request.url.origin, 100)}.`);
        if (request.method !== method) return httpFailure("http_error", `${origin} wants a GET, which calls no tool.`);
        this.#url = request.url;
        return http.send(request, sending);
      },
    };
    const headers = {
      accept: "application/json, text/event-stream",
      ...(body && { "content-type": "application/json" }),
      ...this.#headers,
    };
    return follow(withinOrigin, { url: this.#url, method, headers, body }, { ...options, rules });
  }
}

function unanswered({ origin }: URL, response: HttpResponse): Failure {
  if (!isSuccess(response)) return { ...httpFailure("http_error", `${origin} answered ${response.status}.`), response };
  return /event-stream/i.test(response.headers["content-type"] ?? "")
    ? httpFailure("unreachable", `${origin} ended its stream with no answer.`)
    : { ...httpFailure("http_error", `${origin} did not answer as an MCP server does.`), response };
}
