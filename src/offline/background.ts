import { HOUR, SECOND } from "../core/clock.ts";
import { lazily } from "../core/waiting.ts";
import type { Purser } from "../purchase/purser.ts";
import { repeat } from "../purchase/repeat.ts";
import { startUpkeep } from "../purchase/upkeep.ts";
import { watchFleet } from "../purchase/watch-fleet.ts";

/** Enough to keep up with the fastest payer, and too few to hold one up. */
const ALERT_BATCHES_A_ROUND = 8;

/** All that a long-running Purser does by itself. Returns the function that stops it. */
export function startBackground(purser: Purser): () => void {
  const stopping = new AbortController();
  const tick = lazily(async () => (await import("./sync/auto-sync.ts")).autoSync(stopping.signal));
  startUpkeep(purser, stopping.signal);
  watchFleet(purser, stopping.signal);
  repeat(purser, { doing: "syncing", firstPauseMs: 2 * SECOND, stop: stopping.signal }, async (context) => {
    await (await tick())(context);
    return SECOND;
  });
  repeat(purser, { doing: "looking for alerts", firstPauseMs: 2 * SECOND, stop: stopping.signal }, async (context) => {
    await (await import("../spending/alerts/watch.ts")).catchUpAlerts(context, ALERT_BATCHES_A_ROUND);
    return SECOND;
  });
  repeat(purser, { doing: "sending webhooks", firstPauseMs: SECOND, stop: stopping.signal }, async (context) => {
    const { webhook } = context.settings;
    if (!webhook) return HOUR;
    return (await import("../watch/send-webhooks.ts")).sendWebhooks(context, webhook);
  });
  return () => stopping.abort();
}
