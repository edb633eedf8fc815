/** Thirty days. It bounds how far back the chain is searched for a voucher. */
export const MAX_VALID_HOURS = 720;
