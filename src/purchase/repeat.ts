import { logFault } from "../core/log.ts";
import type { Context, Purser } from "./purser.ts";

interface Repeating {
  doing: string;
  firstPauseMs: number;
  stop: AbortSignal;
}

/** Runs background rounds, each of which gives the pause before the next. With no ledger, nothing is touched. */
export function repeat(
  purser: Purser,
  { doing, firstPauseMs, stop }: Repeating,
  round: (context: Context) => Promise<number>,
): void {
  let lastFault: string | undefined;

  async function run(pause: number): Promise<void> {
    if (stop.aborted) return;
    let next = pause;
    try {
      const context = purser.store.exists() ? purser.context() : undefined;
      if (context?.ok) next = await round(context.value);
    } catch (error) {
      if (!stop.aborted && String(error) !== lastFault) logFault(doing, error);
      lastFault = String(error);
    }
    setTimeout(run, next, next).unref();
  }

  setTimeout(run, firstPauseMs, firstPauseMs).unref();
}
