import { SECOND } from "../core/clock.ts";
import { lazily } from "../core/waiting.ts";
import type { Purser } from "../purchase/purser.ts";
import { repeat } from "../purchase/repeat.ts";
import { startUpkeep } from "../purchase/upkeep.ts";

/** All that a long-running Purser does by itself. Returns the function that stops it. */
export function startBackground(purser: Purser): () => void {
  const stopping = new AbortController();
  const tick = lazily(async () => (await import("./sync/auto-sync.ts")).autoSync(stopping.signal));
  startUpkeep(purser, stopping.signal);
  repeat(purser, { doing: "syncing", firstPauseMs: 2 * SECOND, stop: stopping.signal }, async (context) => {
    await (await tick())(context);
    return SECOND;
  });
  return () => stopping.abort();
}
