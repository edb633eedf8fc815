import { SECOND } from "../../core/clock.ts";
import type { Head } from "../account.ts";

// A signature ends at a ledger, not at a time. Each use takes the pace at which being wrong does no harm.

/** What the network aims for. */
const USUAL_LEDGER_SECONDS = 5;
/** Room for validators to lower that target. */
export const FAST_LEDGER_SECONDS = 4;
/** A facilitator divides the seller's window by the recent pace, rounded up, and refuses a signature that lives longer. */
export const SLOW_LEDGER_SECONDS = 7;
/** For a window of our own asking, which only has to be long enough. */
const GENEROUS_LEDGER_SECONDS = 10;
/** Facilitators allow this many whatever the window. */
const FEWEST_LEDGERS = 3;

/** A signature may not outlive a ledger entry. The network sets that limit; this is 31 days, well inside its 180. */
export const MAX_LIFE_LEDGERS = 535_000;

export interface Life {
  /** A ledger that had closed before it was signed. */
  afterLedger: number;
  /** The last one that can include it. */
  lastLedger: number;
  /** Seconds since 1970. An estimate, which decides nothing. */
  validBefore: number;
}

/** For a seller's window, which must not be overrun. */
export function lifeWithin(seconds: number, { height }: Head, nowSeconds: number): Life {
  const ledgers = Math.max(FEWEST_LEDGERS, Math.ceil(seconds / SLOW_LEDGER_SECONDS));
  return { afterLedger: height, lastLedger: height + ledgers, validBefore: nowSeconds + seconds };
}

/** For a voucher, from a ledger that may be days old. */
export function lifeFrom(known: Head, now: number, seconds: number): Life {
  const elapsed = Math.max(0, now - known.time) / SECOND;
  return {
    afterLedger: known.height,
    lastLedger: known.height + Math.ceil((elapsed + seconds) / USUAL_LEDGER_SECONDS),
    validBefore: Math.floor(now / SECOND) + seconds,
  };
}

/** In milliseconds since 1970. */
export function earliestEnd({ lastLedger }: Life, known: Head): number {
  return known.time + (lastLedger - known.height) * FAST_LEDGER_SECONDS * SECOND;
}

/** A window in which any facilitator finds room for the rest of this life. */
export function windowAround({ lastLedger }: Life, { height }: Head): number {
  return Math.max(1, lastLedger - height) * GENEROUS_LEDGER_SECONDS;
}
