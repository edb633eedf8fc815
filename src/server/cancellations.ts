/** Calls in progress, by client and request id, so that a cancellation can reach one from another connection. */
export class Cancellations {
  readonly #calls = new Set<{ name: string; controller: AbortController }>();

  /** Runs the call with a signal that aborts when `own` does, or when the call is cancelled by name. */
  async watch<T>(name: string, own: AbortSignal, call: (cancelled: AbortSignal) => Promise<T>): Promise<T> {
    const entry = { name, controller: new AbortController() };
    const abort = (): void => entry.controller.abort();
    if (own.aborted) abort();
    own.addEventListener("abort", abort);
    this.#calls.add(entry);
    try {
      return await call(entry.controller.signal);
    } finally {
      this.#calls.delete(entry);
      own.removeEventListener("abort", abort);
    }
  }

  cancel(name: string): void {
    for (const entry of this.#calls) if (entry.name === name) entry.controller.abort();
  }
}
