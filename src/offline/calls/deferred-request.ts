import type { HttpRequest } from "../../net/message.ts";

/** A request as it waits in the queue, sealed, since its headers may hold credentials. */
export interface Deferred {
  request: HttpRequest;
  /** Whether its caller was allowed loopback. The process that syncs may be another, with other rights. */
  loopback: boolean;
}

export function writeDeferred({ request, loopback }: Deferred): string {
  return JSON.stringify({ ...request, url: request.url.href, loopback });
}

export function readDeferred(text: string): Deferred {
  const { url, method, headers, body, orPost, loopback } = JSON.parse(text);
  return { request: { url: new URL(url), method, headers, body, orPost }, loopback };
}
