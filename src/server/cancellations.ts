import { SECOND } from "../core/clock.ts";

/** A cancellation can cross the reply on the wire. The client then drops that reply, and its retry must not pay. */
const CROSSING_MS = 3 * SECOND;

/** A request, among all clients'. Over stdio there is one client, which has no name. */
export interface CallName {
  agent?: string;
  client?: string;
  requestId: unknown;
}

/** Calls in progress or just answered, so that a cancellation can reach one late, or from another connection. */
export class Cancellations {
  readonly #calls = new Map<string, Set<AbortController>>();

  /** Runs the call with a signal that aborts when `own` does, or when the call is cancelled by name. */
  async watch<T>(name: CallName, own: AbortSignal, call: (cancelled: AbortSignal) => Promise<T>): Promise<T> {
    const controller = new AbortController();
    const abort = (): void => controller.abort();
    if (own.aborted) abort();
    own.addEventListener("abort", abort);
    const key = keyOf(name);
    this.#calls.set(key, (this.#calls.get(key) ?? new Set()).add(controller));
    try {
      return await call(controller.signal);
    } finally {
      own.removeEventListener("abort", abort);
      this.#forgetSoon(key, controller);
    }
  }

  cancel(name: CallName): void {
    for (const controller of this.#calls.get(keyOf(name)) ?? []) controller.abort();
  }

  #forgetSoon(key: string, controller: AbortController): void {
    setTimeout(() => {
      const namesakes = this.#calls.get(key);
      namesakes?.delete(controller);
      if (namesakes?.size === 0) this.#calls.delete(key);
    }, CROSSING_MS).unref();
  }
}

function keyOf({ agent, client, requestId }: CallName): string {
  return JSON.stringify([agent, client, requestId]);
}
