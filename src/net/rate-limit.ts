import { SECOND } from "../core/clock.ts";

export const RATE_WINDOW_MS = 10 * SECOND;

/** Beyond this many in one window, the rest share one allowance, so that memory stays bounded. */
const MAX_CALLERS = 10_000;
const THE_REST = "";

export class RateLimit {
  readonly #perWindow: number;
  readonly #counts = new Map<string, number>();
  #windowEnd = 0;

  constructor(perWindow: number) {
    this.#perWindow = perWindow;
  }

  /** Counts one request. */
  allows(caller: string): boolean {
    const now = performance.now();
    if (now >= this.#windowEnd) {
      this.#counts.clear();
      this.#windowEnd = now + RATE_WINDOW_MS;
    }
    const name = this.#counts.size < MAX_CALLERS || this.#counts.has(caller) ? caller : THE_REST;
    const count = (this.#counts.get(name) ?? 0) + 1;
    this.#counts.set(name, count);
    return count <= this.#perWindow;
  }

  /** Until the counts start again, rounded up. */
  secondsLeft(): number {
    return Math.max(1, Math.ceil((this.#windowEnd - performance.now()) / SECOND));
  }
}
