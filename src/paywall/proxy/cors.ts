import type { IncomingMessage } from "node:http";
import { accept, type Result, refuse } from "../../core/errors.ts";
import type { Goods } from "../../spending/goods.ts";
import { readBaseUrl } from "../target.ts";

const ANY = "*";
const PREFLIGHT_SECONDS = 600;

export function readOrigins(typed: readonly string[] = []): Result<string[]> {
  const origins = typed.map((text) => (text.trim() === ANY ? ANY : readBaseUrl(text)?.origin));
  if (origins.every((origin) => origin !== undefined)) return accept(origins);
  return refuse("invalid_input", {
    message: "--allow-origin takes a site's address, such as https://app.example, or * for any.",
    next: "Put * in quotes, or a shell takes it for file names.",
  });
}

/** A preflight cannot carry a payment, and an upstream that ignores the method would do paid work for one. */
export function preflightAnswer(origins: readonly string[], request: IncomingMessage): Goods | undefined {
  const { "access-control-request-method": method, "access-control-request-headers": names = "" } = request.headers;
  if (request.method !== "OPTIONS" || !method || !allowedAs(origins, request)) return undefined;
  const headers = {
    "access-control-allow-methods": method,
    "access-control-allow-headers": names,
    "access-control-max-age": String(PREFLIGHT_SECONDS),
  };
  return { status: 204, headers, body: Buffer.alloc(0) };
}

/** Lets an allowed page read the answer, with its challenge or its receipt. */
export function withCors(
  origins: readonly string[],
  request: IncomingMessage,
  headers: Goods["headers"],
): Goods["headers"] {
  if (origins.length === 0) return headers;
  const origin = allowedAs(origins, request);
  return {
    ...headers,
    vary: [headers.vary ?? [], "Origin"].flat().join(", "),
    ...(origin && { "access-control-allow-origin": origin, "access-control-expose-headers": ANY }),
  };
}

function allowedAs(origins: readonly string[], { headers }: IncomingMessage): string | undefined {
  return origins.find((origin) => origin === ANY || origin === headers.origin);
}
