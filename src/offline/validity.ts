import { DAY, HOUR, MINUTE } from "../core/clock.ts";

/** Thirty days. It bounds how far back the chain is searched for a voucher. */
export const MAX_VALID_HOURS = 720;

/** With less left, even a payee that is about to go online could not count on settling a voucher. */
export const LEAST_VALIDITY_MS = 5 * MINUTE;

/** A voucher that is never funded holds its exposure until its end. The day is for a payer's wrong clock. */
export const MOST_VALIDITY_MS = MAX_VALID_HOURS * HOUR + DAY;
