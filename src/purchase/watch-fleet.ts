import { SECOND } from "../core/clock.ts";
import { logFault } from "../core/log.ts";
import type { Purser } from "./purser.ts";
import { repeat } from "./repeat.ts";

const PAUSE_MS = 10 * SECOND;

/** A difference stops nothing, since a rolling change makes one for a while. It is logged once. */
export function watchFleet(purser: Purser, stop: AbortSignal): void {
  if (!purser.home.server) return;
  const doing = "comparing this server with the others";
  let last = "";
  repeat(purser, { doing, firstPauseMs: SECOND, stop }, async (context) => {
    const found = (await purser.differences(context, true)).join("; ");
    if (found && found !== last) logFault(doing, `The machines differ in ${found}.`);
    last = found;
    return PAUSE_MS;
  });
}
