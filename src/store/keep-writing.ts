import { setTimeout as sleep } from "node:timers/promises";
import { SECOND } from "../core/clock.ts";
import { Fault } from "../core/errors.ts";

const FIRST_PAUSE_MS = 20;
const LONGEST_PAUSE_MS = SECOND;
/** Enough for a write that only failed with its group, and short enough for a caller to wait. */
const BRIEFLY_MS = SECOND;

/**
 * For a write that must not be lost, and is safe to make twice. The pauses are random, so that it does not share
 * another transaction with the write that was too large for the disk.
 */
export async function keepWriting<T>(write: () => Promise<T>, patienceMs = BRIEFLY_MS): Promise<T> {
  const end = performance.now() + patienceMs;
  for (let pause = FIRST_PAUSE_MS; ; pause = Math.min(pause * 2, LONGEST_PAUSE_MS)) {
    try {
      return await write();
    } catch (error) {
      if (!(error instanceof Fault) || performance.now() > end) throw error;
    }
    await sleep(pause * (0.5 + Math.random()));
  }
}
