export const STATUSES = [
  "declined",
  "awaiting_approval",
  "pending",
  "unknown",
  "confirmed",
  "failed",
  "expired",
] as const;

export type Status = (typeof STATUSES)[number];

const FIRST: readonly Status[] = ["declined", "awaiting_approval", "pending"];

const NEXT: Record<Status, readonly Status[]> = {
  declined: [],
  awaiting_approval: ["pending", "declined", "expired"],
  pending: ["unknown", "confirmed", "failed", "expired"],
  unknown: ["confirmed", "failed", "expired"],
  confirmed: [],
  failed: [],
  expired: [],
};

/** `from` is undefined for a new payment. */
export function canMove(from: Status | undefined, to: Status): boolean {
  return (from === undefined ? FIRST : NEXT[from]).includes(to);
}

/** Counts against the limits, and is not confirmed. */
export function isHeld(status: Status | undefined): boolean {
  return status === "pending" || status === "unknown";
}

export function counts(status: Status | undefined): boolean {
  return isHeld(status) || status === "confirmed";
}

/** Was signed, moved no money, and no longer can. */
export function isVoid(status: Status): boolean {
  return status === "expired" || status === "failed";
}
