import { Fault } from "../core/errors.ts";
import { hasToken } from "../net/bearer.ts";
import type { Purser } from "../purchase/purser.ts";
import { readMetrics } from "./metrics.ts";
import { exposition, PROMETHEUS_TEXT } from "./prometheus.ts";

/** The figures are the whole wallet's, so no named agent's token opens them. */
export async function serveMetrics(purser: Purser, request: Request, homeToken: string): Promise<Response> {
  const authorization = request.headers.get("authorization") ?? undefined;
  const context = purser.context();
  const tokens = [homeToken, context.ok ? context.value.settings.metricsToken : undefined];
  const allowed = tokens.some((token) => token !== undefined && hasToken(authorization, token));
  // With the settings unread the metrics token cannot be checked, and its holder should not be told that it is wrong.
  if (!context.ok && authorization) return text(503, "A setting cannot be read. `purser doctor` says which.\n");
  if (!context.ok || !allowed) {
    const advice = "Send PURSER_METRICS_TOKEN, or the owner's token, as `Authorization: Bearer <token>`.\n";
    return text(401, advice, { "www-authenticate": 'Bearer realm="purser"' });
  }
  try {
    return text(200, exposition(await readMetrics(context.value)), { "content-type": PROMETHEUS_TEXT });
  } catch (error) {
    if (error instanceof Fault) return text(503, "The ledger cannot be read. `purser doctor` says why.\n");
    throw error;
  }
}

function text(status: number, body: string, headers: Record<string, string> = {}): Response {
  return new Response(body, { status, headers: { "cache-control": "no-store", ...headers } });
}
