import { randomUUID } from "node:crypto";
import type { HttpBindings } from "@hono/node-server";
import { createMcpHandler, readRequestBody } from "@modelcontextprotocol/server";
import { type Context, Hono } from "hono";
import { hasTooManyParts, MAX_JSON_PARTS } from "../core/json.ts";
import { VERSION } from "../core/version.ts";
import { listen } from "../net/listen.ts";
import type { Purser } from "../purchase/purser.ts";
import { Door, type TurnedAway } from "./door.ts";
import { type ServerOptions, serverFactory } from "./mcp-server.ts";
import { isOwnHost, isOwnOrigin, ownHostnames } from "./own-hosts.ts";
import { MAX_MESSAGE_BYTES, MESSAGE_TOO_LARGE, type Serving } from "./serving.ts";

const SESSION_HEADER = "mcp-session-id";

export interface HttpOptions extends ServerOptions {
  host: string;
  port: number;
  /** The default agent's. */
  token: string;
  /** Names by which clients reach this server, besides loopback and `host`. */
  allowedHosts: readonly string[];
}

export async function serveOverHttp(purser: Purser, options: HttpOptions): Promise<Serving & { url: string }> {
  const createServer = serverFactory(purser, options);
  const handler = createMcpHandler(
    ({ authInfo, requestInfo }) => {
      if (!authInfo) throw new Error("a request reached the server without its agent");
      return createServer({ agent: authInfo.clientId, client: requestInfo?.headers.get(SESSION_HEADER) ?? "" });
    },
    { maxRequestBodySize: MAX_MESSAGE_BYTES },
  );
  const door = new Door(purser.store, options.token);
  const hostnames = ownHostnames(options.host, options.allowedHosts);

  const app = new Hono<{ Bindings: HttpBindings }>();
  app.get("/health", (c) => c.json({ status: "ok", version: VERSION }));
  app.get("/metrics", async (c) =>
    (await import("../watch/serve-metrics.ts")).serveMetrics(purser, c.req.raw, options.token),
  );
  app.all("/mcp", async (c) => {
    if (!isOwnHost(c.req.header("host"), hostnames) || !isOwnOrigin(c.req.header("origin"), hostnames)) {
      const message = "This Host or Origin is not allowed. The owner can add it to PURSER_ALLOWED_HOSTS.";
      return rejection(c, { status: 403, message });
    }
    const admitted = await door.admit(c.req.header("authorization"), c.env.incoming.socket.remoteAddress ?? "");
    if (!("agent" in admitted)) return rejection(c, admitted);
    const request = await withinLimits(c.req.raw);
    if (!request) return rejection(c, { status: 413, message: MESSAGE_TOO_LARGE });
    const response = await handler.fetch(request, { authInfo: { clientId: admitted.agent, token: "", scopes: [] } });
    // No state hangs on this id. Clients echo it, which tells one client's request 1 from another's when it cancels.
    if (response.ok && mayBeHandshake(c)) response.headers.set(SESSION_HEADER, randomUUID());
    return response;
  });

  const listening = await listen(app.fetch, options);
  return {
    url: `${listening.url}/mcp`,
    ended: new Promise(() => {}),
    close: async () => {
      await handler.close();
      await listening.close();
    },
  };
}

/** Undefined if its body is too large. One that is too short to be so is left for the SDK to read. */
async function withinLimits(request: Request): Promise<Request | undefined> {
  const { url, method, headers, signal } = request;
  if (method !== "POST" || Number(headers.get("content-length") ?? Number.NaN) <= MAX_JSON_PARTS) return request;
  const body = await readRequestBody(request, MAX_MESSAGE_BYTES).catch(() => undefined);
  if (!body || body.tooLarge || hasTooManyParts(body.text)) return undefined;
  return new Request(url, { method, headers, signal, body: body.text });
}

/** Told without reading the body. From 2026-07-28 on there is no handshake, and each request names its method. */
function mayBeHandshake({ req }: Context): boolean {
  return !req.header(SESSION_HEADER) && (req.header("mcp-method") ?? "initialize") === "initialize";
}

function rejection(c: Context, { status, message, headers }: TurnedAway): Response {
  return c.json({ jsonrpc: "2.0", error: { code: -32000, message } }, status, headers);
}
