import type { HttpBindings } from "@hono/node-server";
import type { Context } from "hono";
import type { ContentfulStatusCode } from "hono/utils/http-status";
import { SECOND } from "../core/clock.ts";
import { type ErrorCode, failureOf, type Refusal, type Result } from "../core/errors.ts";
import { RATE_WINDOW_MS } from "../net/rate-limit.ts";

export interface HubEnv {
  Bindings: HttpBindings;
}

export type Call = Context<HubEnv>;

const STATUSES: Partial<Record<ErrorCode, ContentfulStatusCode>> = {
  bad_config: 401,
  blocked: 403,
  not_found: 404,
  idempotency_conflict: 409,
  too_large: 413,
  rate_limited: 429,
};

export function answer(call: Call, result: Result<object>): Response {
  call.header("cache-control", "no-store");
  return result.ok ? call.json(result.value) : rejection(call, result);
}

export function rejection(
  call: Call,
  refusal: Refusal,
  status: ContentfulStatusCode = STATUSES[refusal.error.code] ?? 400,
): Response {
  if (status === 401) call.header("www-authenticate", 'Bearer realm="purser hub"');
  if (status === 429) call.header("retry-after", String(RATE_WINDOW_MS / SECOND));
  return call.json(failureOf(refusal), status);
}
