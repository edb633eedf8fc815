export type * from "./library/arguments.ts";
export { openPurser } from "./library/open-purser.ts";
export type * from "./library/opened-purser.ts";
export * from "./library/paywall.ts";
export type * from "./library/results.ts";
export type * from "./library/settings.ts";
export { verifyProof } from "./library/verify-proof.ts";
