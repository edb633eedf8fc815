import { Fault } from "../../../src/core/errors.ts";
import { here } from "./here.ts";

/** A broken disk is expected. Anything else that Purser logs is a bug of its own. */
export function logFault(doing, error) {
  const { run } = here;
  const process = run.timeline.current;
  if (error instanceof Fault || process.dead || process.stopping) return;
  run.fail("no internal error", `failed while ${doing}: ${error?.stack ?? error}`);
}
