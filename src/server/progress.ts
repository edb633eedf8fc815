import type { ServerContext } from "@modelcontextprotocol/server";
import { SECOND } from "../core/clock.ts";

const HEARTBEAT_MS = 2 * SECOND;

export interface Progress {
  report(message: string): void;
  stop(): void;
}

/** Tells a client that asked for progress each step, and the latest one again while it lasts. */
export function progressFor(request: ServerContext["mcpReq"]): Progress {
  const progressToken = request._meta?.progressToken;
  if (progressToken === undefined) return { report: () => {}, stop: () => {} };

  let progress = 0;
  let latest = "Working";
  let stopped = false;
  const report = (message: string): void => {
    if (stopped) return;
    latest = message;
    progress += 1;
    // A client that has gone is noticed through the request's signal.
    request.notify({ method: "notifications/progress", params: { progressToken, progress, message } }).catch(() => {});
  };
  const heartbeat = setInterval(() => report(latest), HEARTBEAT_MS);
  const stop = (): void => {
    stopped = true;
    clearInterval(heartbeat);
  };
  return { report, stop };
}
