import { MINUTE } from "../core/clock.ts";
import { type Result, refuse } from "../core/errors.ts";

export const MAX_CALLS_AT_ONCE = 512;
export const MAX_CALLS_PER_MINUTE = 30_000;

/** Keeps a runaway agent from filling the memory with calls, or the ledger with refusals. */
export class CallGate {
  #running = 0;
  #started = 0;
  #minuteEnds = 0;

  async admit<T>(call: () => Promise<Result<T>>, now = performance.now()): Promise<Result<T>> {
    if (now >= this.#minuteEnds) {
      this.#minuteEnds = now + MINUTE;
      this.#started = 0;
    }
    if (this.#running >= MAX_CALLS_AT_ONCE || this.#started >= MAX_CALLS_PER_MINUTE) {
      return refuse("rate_limited", {
        message: `Purser takes ${MAX_CALLS_AT_ONCE} calls at once and ${MAX_CALLS_PER_MINUTE} a minute from one agent.`,
        next: "Nothing was paid. Wait a moment and call again.",
      });
    }
    this.#running += 1;
    this.#started += 1;
    try {
      return await call();
    } finally {
      this.#running -= 1;
    }
  }
}
