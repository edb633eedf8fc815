import type { Readable } from "node:stream";
import type { Settings } from "../config/settings.ts";
import { systemCode } from "../core/errors.ts";
import { Connections } from "./connections.ts";

/** Failures that come before there is a connection. */
const NEVER_SENT = ["ECONNREFUSED", "ENOTFOUND", "EAI_AGAIN", "UND_ERR_CONNECT_TIMEOUT"];

export type RawHeaders = Record<string, string | string[] | undefined>;

export interface Relaying {
  method: string;
  /** With its query. It is sent as it is spelt, and never parsed again. */
  path: string;
  headers: RawHeaders;
  body: Buffer;
  signal: AbortSignal;
}

export type Relayed =
  | { ok: true; status: number; headers: RawHeaders; body: Readable }
  /** `seen` is false only if the request cannot have arrived. */
  | { ok: false; seen: boolean; cause: string };

/** Passes others' requests to one origin that the owner set. Bodies are bytes, and no redirect is followed. */
export class Relay {
  readonly #origin: URL;
  readonly #connections: Connections;

  constructor(origin: URL, proxy: Settings["proxy"]) {
    this.#origin = origin;
    this.#connections = new Connections(proxy);
  }

  async send({ body, ...request }: Relaying): Promise<Relayed> {
    try {
      const answer = await this.#connections
        .dispatcher(this.#origin, undefined)
        .request({ ...request, origin: this.#origin.origin, body: body.length > 0 ? body : undefined });
      // An abort may come before anyone reads. Whoever does read is still told of it.
      return { ok: true, status: answer.statusCode, headers: answer.headers, body: answer.body.on("error", () => {}) };
    } catch (error) {
      const cause = systemCode(error) ?? "no answer";
      return { ok: false, seen: !NEVER_SENT.includes(cause), cause };
    }
  }

  close(): Promise<void> {
    return this.#connections.close();
  }
}
