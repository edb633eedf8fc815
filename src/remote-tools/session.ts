import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { type ClientRequest, ResultSchema } from "@modelcontextprotocol/sdk/types.js";
import { MINUTE } from "../core/clock.ts";
import type { JsonObject } from "../core/json.ts";
import { VERSION } from "../core/version.ts";
import { httpFailure } from "../net/message.ts";
import type { Context } from "../purchase/purser.ts";
import { PAID_REQUEST_TIMEOUT_MS } from "../spending/open-calls.ts";
import { ExchangeFailed, type Failure, GuardedTransport, type Patience, type RpcError } from "./transport.ts";

/** The transport keeps the time, so the SDK's timer must never be first. */
const SDK_OPTIONS = { timeout: PAID_REQUEST_TIMEOUT_MS + MINUTE };

export type Said =
  { ok: true; result: JsonObject; error?: undefined } | { ok: true; result?: undefined; error: RpcError };

/** One conversation with a remote server. It connects with its first request, and sends nothing twice. */
export class Session {
  readonly #context: Context;
  readonly #origin: string;
  readonly #transport: GuardedTransport;
  readonly #client = new Client({ name: "purser", version: VERSION });
  #connected = false;

  constructor(context: Context, url: URL) {
    this.#context = context;
    this.#origin = url.origin;
    this.#transport = new GuardedTransport(context, url);
  }

  async request(request: ClientRequest, patience: Patience): Promise<Said | Failure> {
    this.#transport.patience = patience;
    try {
      if (!this.#connected) await this.#client.connect(this.#transport, SDK_OPTIONS);
      this.#connected = true;
      // Not `callTool`, which throws a paid result away if it departs from a schema.
      return { ok: true, result: await this.#client.request(request, ResultSchema, SDK_OPTIONS) };
    } catch (thrown) {
      if (thrown instanceof ExchangeFailed) return thrown.failure;
      if (!this.#connected)
        return httpFailure(
          "http_error",
          `${this.#origin} did not open an MCP session in a version that Purser speaks.`,
        );
      const { error } = this.#transport;
      if (!error) throw thrown;
      return { ok: true, error };
    }
  }

  /** Nobody waits for the goodbye. */
  end(): void {
    void this.#context.chores.attempt("ending an MCP session", this.#transport.close());
  }
}
