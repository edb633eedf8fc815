import { SECOND } from "../../core/clock.ts";
import type { Context } from "../../purchase/purser.ts";
import { expireCalls } from "../calls/expire-calls.ts";
import { drain, whyNotTry } from "./drain.ts";
import type { Lane } from "./lane.ts";
import { lanesOf } from "./lanes.ts";
import { Tally } from "./tally.ts";

/** With the tick that follows it, five seconds at most. */
const LONGEST_PAUSE_MS = 4 * SECOND;

interface LaneState {
  lane: Lane;
  running: number;
  pause: number;
  pausedUntil: number;
}

/** Starts whatever is due, on each tick of a server's background. With nothing queued it opens no connection. */
export function autoSync(stop: AbortSignal): (context: Context) => Promise<void> {
  const states = new Map<string, LaneState>();

  return async (context) => {
    const { store, leases, scope, chores } = context;
    if ((await expireCalls(context)).length > 0) await store.scrub();
    for (const lane of await lanesOf(context)) {
      const { kind, network } = lane;
      const name = network ?? kind;
      const state = states.get(name) ?? { lane, running: 0, pause: 0, pausedUntil: 0 };
      states.set(name, state);
      if (performance.now() < state.pausedUntil || whyNotTry(context, lane)) continue;
      const due = await store.read((db) => leases.peek(db, { kind, network, realm: scope.realm, dueOnly: true }));
      // Each worker is a drain of its own, so that one which is stuck on a seller leaves the others free for the next tick.
      for (let idle = due ? lane.workers - state.running : 0; idle > 0; idle--)
        void chores.attempt("syncing", work(context, state, stop));
    }
  };
}

async function work(context: Context, state: LaneState, stop: AbortSignal): Promise<void> {
  const tally = new Tally();
  let well = false;
  state.running += 1;
  try {
    await drain(context, state.lane, { dueOnly: true, stop, workers: 1 }, tally);
    await tally.record(context);
    well = tally.online !== false || !state.lane.reach;
  } finally {
    state.running -= 1;
    state.pause = well ? 0 : Math.min(LONGEST_PAUSE_MS, Math.max(SECOND / 2, state.pause * 2));
    state.pausedUntil = performance.now() + state.pause;
  }
}
