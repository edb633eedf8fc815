import { logFault } from "../core/log.ts";
import { within } from "../core/waiting.ts";

/** Work that goes on after its caller has had an answer, and that closing should wait for. */
export class Chores {
  readonly #running = new Set<Promise<unknown>>();

  /** Returns the work. If nobody is waiting for it any more, its failure is still logged. */
  run<T>(doing: string, work: Promise<T>): Promise<T> {
    const tracked: Promise<unknown> = work
      .catch((error: unknown) => logFault(doing, error))
      .finally(() => this.#running.delete(tracked));
    this.#running.add(tracked);
    return work;
  }

  /** For work whose failure is only logged. */
  attempt<T>(doing: string, work: Promise<T>): Promise<T | undefined> {
    return this.run(doing, work).catch(() => undefined);
  }

  /** Resolves when the work that is running now has ended, whatever starts meanwhile. */
  async caughtUp(): Promise<void> {
    await Promise.all(this.#running);
  }

  async finish(patienceMs: number): Promise<void> {
    await within(patienceMs, this.#drain());
  }

  async #drain(): Promise<void> {
    while (this.#running.size > 0) await this.caughtUp();
  }
}
