import { setImmediate as nextTurn } from "node:timers/promises";

const SLICE_MS = 2;

/** Cuts long work into slices, so that a payment in this process waits for one slice at most. */
export class Pace {
  #since = performance.now();

  get due(): boolean {
    return performance.now() - this.#since > SLICE_MS;
  }

  async rest(): Promise<void> {
    await nextTurn();
    this.#since = performance.now();
  }
}
