import { SECOND } from "../../core/clock.ts";
import { logFault } from "../../core/log.ts";
import type { Context, Purser } from "../../purchase/purser.ts";
import { expireCalls } from "../calls/expire-calls.ts";
import { drain, whyNotTry } from "./drain.ts";
import type { Lane } from "./lane.ts";
import { LANES } from "./lanes.ts";
import { Tally } from "./tally.ts";

/** With the tick that follows it, five seconds at most. */
const LONGEST_PAUSE_MS = 4 * SECOND;

/** Starts whatever is due, on each tick of a server's background. With nothing queued it opens no connection. */
export function autoSync({ chores }: Purser, stop: AbortSignal): (context: Context) => Promise<void> {
  const states = LANES.map((lane) => ({ lane, running: 0, pause: 0, pausedUntil: 0 }));

  async function run(context: Context, lane: Lane): Promise<boolean> {
    const tally = new Tally();
    await drain(context, lane, { dueOnly: true, stop }, tally);
    await tally.record(context);
    return tally.online !== false || !lane.reach;
  }

  return async (context) => {
    if ((await expireCalls(context)).length > 0) await context.store.scrub();
    for (const state of states) {
      const { lane } = state;
      if (state.running >= lane.workers || performance.now() < state.pausedUntil || whyNotTry(context, lane)) continue;
      state.running += 1;
      const running = run(context, lane).catch((error: unknown) => {
        if (!stop.aborted) logFault("syncing", error);
        return false;
      });
      void chores.run("syncing", running).then((well) => {
        state.running -= 1;
        state.pause = well ? 0 : Math.min(LONGEST_PAUSE_MS, Math.max(SECOND / 2, state.pause * 2));
        state.pausedUntil = performance.now() + state.pause;
      });
    }
  };
}
