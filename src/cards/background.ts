import { SECOND } from "../core/clock.ts";
import { logFault } from "../core/log.ts";
import type { Purser } from "../purchase/purser.ts";
import { repeat } from "../purchase/repeat.ts";

const PAUSE_MS = 5 * SECOND;
const PAUSE_AFTER_TROUBLE_MS = 30 * SECOND;

/**
 * Cancels cards that have run out, and keeps Stripe and the ledger in step. With no key it loads nothing. `atOnce` is
 * for the webhook, whose budget must count what Stripe approved while it was down.
 */
export function startCardUpkeep(purser: Purser, stop: AbortSignal, { atOnce = false } = {}): void {
  const doing = "looking after cards";
  let catchUpNow = atOnce;
  let lastTrouble: string | undefined;

  repeat(purser, { doing, firstPauseMs: atOnce ? SECOND / 4 : PAUSE_MS, stop }, async (context) => {
    if (!context.settings.issuing || context.settings.offline) return PAUSE_MS;
    const tended = await (await import("./tend-cards.ts")).tendCards(context, { catchUpNow });
    const trouble = tended.ok ? undefined : tended.error.message;
    if (trouble && trouble !== lastTrouble && !stop.aborted) logFault(doing, trouble);
    lastTrouble = trouble;
    catchUpNow &&= !tended.ok;
    return tended.ok ? PAUSE_MS : PAUSE_AFTER_TROUBLE_MS;
  });
}
