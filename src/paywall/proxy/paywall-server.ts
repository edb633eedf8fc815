import type { IncomingMessage, RequestListener, ServerResponse } from "node:http";
import { pipeline } from "node:stream/promises";
import { accept, type Result } from "../../core/errors.ts";
import { VERSION } from "../../core/version.ts";
import type { Goods } from "../../spending/goods.ts";
import { UPSTREAM_TIMEOUT_MS } from "../fulfil.ts";
import { peekBody, writeAnswer, writeHead } from "../node-exchange.ts";
import type { Visit } from "../order.ts";
import type { PriceList } from "../prices/price-list.ts";
import { quote } from "../prices/quote.ts";
import { sell } from "../sell.ts";
import { baseOf, checkOverrides, readTarget } from "../target.ts";
import type { Till } from "../till.ts";
import { badRequest, jsonAnswer, NOT_CHARGED, outOfOrder, refusalAnswer, turnAway } from "../turn-away.ts";
import { preflightAnswer, withCors } from "./cors.ts";
import { discoveryPage } from "./discovery.ts";
import { forwarded, orderFor } from "./order-for.ts";
import type { Upstream } from "./upstream.ts";

const MAX_AT_ONCE = 512;
const METHODS = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"];

export interface Shop {
  till: Till;
  prices: PriceList;
  upstream: Upstream;
  publicUrl?: string;
  /** The sites whose pages may buy. */
  origins: readonly string[];
  /** Aborts when no new request should be taken. */
  closing: AbortSignal;
}

/** On Node's own server, since a framework would have tidied the path before it could be judged. */
export function paywallListener(shop: Shop): RequestListener {
  const startedAt = shop.till.context.clock();
  let running = 0;
  return async (request, response) => {
    const send = (answer: Goods): void =>
      writeAnswer(response, { ...answer, headers: withCors(shop.origins, request, answer.headers) });
    running += 1;
    try {
      const busy = turnAway(
        429,
        "rate_limited",
        `It takes ${MAX_AT_ONCE} requests at once.`,
        `${NOT_CHARGED} Try again.`,
      );
      const answer = shop.closing.aborted
        ? outOfOrder()
        : running > MAX_AT_ONCE
          ? busy
          : await serve(shop, startedAt, request, response);
      if (!answer.ok) send(refusalAnswer(answer));
      else if (answer.value) send(answer.value);
    } catch (error) {
      shop.till.report("serving a request", error);
      if (response.headersSent) response.destroy();
      else send(refusalAnswer(outOfOrder()));
    } finally {
      running -= 1;
    }
  };
}

/** Undefined if the answer has been streamed. */
async function serve(
  shop: Shop,
  startedAt: number,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<Result<Goods | undefined>> {
  const { till, prices, upstream } = shop;
  const { method = "", headers } = request;
  if (!METHODS.includes(method)) return badRequest(`The method must be one of ${METHODS.join(", ")}.`, 405);
  const preflight = preflightAnswer(shop.origins, request);
  if (preflight) return accept(preflight);
  const target = readTarget(request.url ?? "");
  if (!target.ok) return target;
  const { path, query, segments } = target.value;
  const base = shop.publicUrl ?? baseOf("http", headers.host);

  if (method === "GET" || method === "HEAD") {
    if (path === "/health") return accept(jsonAnswer(200, { status: "ok", version: VERSION }));
    if (path === "/discovery/resources")
      return accept(jsonAnswer(200, await discoveryPage(till, prices, base, query, startedAt)));
  }
  const body = await peekBody(request);
  if (!body.ok) return body;
  request.resume();
  const visit: Visit = { method, base, path, query, headers, body: body.value };
  const quoted = checkOverrides(query, headers, visit.body) ?? quote(prices, visit, segments);
  if (!quoted.ok) return quoted;
  if (quoted.value.price.units === 0n) return passOn(shop, forwarded(visit, quoted.value.rpc), response);
  return accept(await sell(till, ...orderFor(upstream, visit, quoted.value, () => !request.socket.destroyed)));
}

/** A free answer may stream for as long as both ends like, once it has begun. */
async function passOn({ upstream, origins }: Shop, visit: Visit, response: ServerResponse): Promise<Result<undefined>> {
  const over = new AbortController();
  const timer = setTimeout(() => over.abort(), UPSTREAM_TIMEOUT_MS);
  response.once("close", () => over.abort());
  const streamed = await upstream.stream(visit, over.signal).finally(() => clearTimeout(timer));
  if (!streamed.ok) return streamed;
  const { status, headers, body } = streamed.value;
  // Sends the head now. `flushHeaders` would encode its bytes a second time, as UTF-8.
  writeHead(response, status, withCors(origins, response.req, headers)).write("", "latin1");
  // Either end may hang up, and the other is then cut off too.
  await pipeline(body, response).catch(() => {});
  return accept(undefined);
}
