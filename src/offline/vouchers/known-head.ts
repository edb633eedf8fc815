import { HOUR, SECOND } from "../../core/clock.ts";
import type { Network } from "../../core/networks.ts";
import { within } from "../../core/waiting.ts";
import type { Context } from "../../purchase/purser.ts";
import type { Head } from "../../wallet/account.ts";
import { lastKnownHead } from "../../wallet/heads.ts";
import { hearChain } from "./voucher-lane.ts";

/** Only a payment that would be refused waits for the chain. */
export const SECOND_LOOK_MS = 0.8 * SECOND;
/** One this old is still used, and is renewed in the background for the next voucher. */
const STALE_MS = HOUR;

/** The last known head if it will `serve`, and otherwise a new one if the chain answers at once. */
export async function headFor(
  context: Context,
  network: Network,
  serves: (head?: Head) => boolean,
): Promise<Head | undefined> {
  const { store, chores, clock, settings } = context;
  const known = await store.read((db) => lastKnownHead(db, network));
  if (settings.offline) return known;
  if (known && serves(known)) {
    if (clock() - known.time > STALE_MS) void chores.attempt("reading the newest ledger", hearChain(context, network));
    return known;
  }
  await within(SECOND_LOOK_MS, hearChain(context, network));
  return store.read((db) => lastKnownHead(db, network));
}
