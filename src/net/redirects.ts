import type { Http, SendOptions } from "./http-client.ts";
import { type HttpFailure, type HttpRequest, type HttpResponse, httpFailure, MAX_URL_LENGTH } from "./message.ts";

const MAX_REDIRECTS = 5;
const REDIRECTS = new Set([301, 302, 303, 307, 308]);

/** Any other header may be a credential: an API key has no standard name. */
const HEADERS_FOR_ANY_ORIGIN = new Set(["accept", "accept-language", "content-type", "user-agent"]);

/** Where redirects have taken a request, and what it lost on the way. It holds none of the caller's headers or body. */
export interface Route {
  url: string;
  method: string;
  keepsBody: boolean;
  /** False for good once the request has left its first origin. */
  keepsCredentials: boolean;
}

export interface Arrived {
  response: HttpResponse;
  route: Route;
}

/** `route` is as far as the request got. */
export type Arrival = ({ ok: true } & Arrived) | (HttpFailure & { route: Route });

export function alongRoute(request: HttpRequest, route: Route): HttpRequest {
  const headers = Object.entries(request.headers).filter(
    ([name]) =>
      (route.keepsCredentials || HEADERS_FOR_ANY_ORIGIN.has(name)) && (route.keepsBody || name !== "content-type"),
  );
  return {
    url: new URL(route.url),
    method: route.method,
    headers: Object.fromEntries(headers),
    body: route.keepsBody ? request.body : undefined,
  };
}

/** Sends the request and follows its redirects, each under the address rules, all within the one time limit. */
export async function follow(http: Http, request: HttpRequest, options: SendOptions, from?: Route): Promise<Arrival> {
  const end = performance.now() + options.timeoutMs;
  let route: Route = from ?? { url: request.url.href, method: request.method, keepsBody: true, keepsCredentials: true };

  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    const reply = await http.send(alongRoute(request, route), {
      ...options,
      timeoutMs: Math.max(1, end - performance.now()),
      // Only the origin that was called is heard on a payment made to it.
      onHeaders: route.keepsCredentials ? options.onHeaders : undefined,
    });
    if (!reply.ok)
      return { ...reply, route, message: `${redirects > 0 || from ? "After a redirect: " : ""}${reply.message}` };
    const next = redirected(route, reply.response);
    if (!next) return { ok: true, response: reply.response, route };
    route = next;
  }
  return { ...httpFailure("http_error", `${request.url.origin} redirected more than ${MAX_REDIRECTS} times.`), route };
}

export function locationOf({ response, route }: Arrived): URL | undefined {
  const { location } = response.headers;
  if (!location || location.length > MAX_URL_LENGTH || !URL.canParse(location, route.url)) return undefined;
  const url = new URL(location, route.url);
  url.username = url.password = url.hash = "";
  return url;
}

function redirected(route: Route, response: HttpResponse): Route | undefined {
  const { status } = response;
  const url = REDIRECTS.has(status) ? locationOf({ response, route }) : undefined;
  if (!url) return undefined;
  const becomesGet = status === 303 ? route.method !== "HEAD" : status <= 302 && route.method === "POST";
  return {
    url: url.href,
    method: becomesGet ? "GET" : route.method,
    keepsBody: route.keepsBody && !becomesGet,
    keepsCredentials: route.keepsCredentials && url.origin === new URL(route.url).origin,
  };
}
