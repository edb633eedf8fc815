import { DAY, SECOND } from "../../src/core/clock.ts";

/** Each fault, with its chance at each opportunity in a run of ordinary harshness. */
export const FAULTS = {
  "request lost": 0.004,
  "request repeated": 0.01,
  "answer lost": 0.006,
  "answer late": 0.004,
  "answer cut after its headers": 0.006,
  "seller is down": 0.02,
  "seller changes its price": 0.03,
  "seller gives a false receipt": 0.02,
  "seller gives no receipt": 0.01,
  "seller refuses, and settles": 0.01,
  "seller refuses, and settles late": 0.01,
  "seller keeps the signature": 0.01,
  "seller leaves out a field": 0.1,
  "RPC fails": 0.01,
  "RPC lags": 0.2,
  "RPC loses logs": 0.1,
  "facilitator lies": 0.2,
  "payer spends a voucher elsewhere": 0.2,
  "hub is down": 0.05,
  "hub repeats an old answer": 0.15,
  "hub is undecided": 0.15,
  "hub declines": 0.1,
  "clock jumps ahead": 0.006,
  "clock jumps back": 0.006,
  "database is locked": 0.015,
  "a freeze takes the lock first": 0.006,
  "disk is full": 0.0002,
  "disk is full at commit": 0.001,
  "commit lands, and reports an error": 0.002,
  "crash at a write": 0.0001,
  "crash after a commit": 0.0006,
  "crash after a send": 0.0006,
  "crash before a reply": 0.002,
  "power cut": 0.3,
  "caller leaves": 0.02,
  "caller leaves as the reply is written": 0.02,
};

export const OUTCOMES = [
  "midnight",
  "unsynced write undone",
  "signature sent again",
  "retry answered",
  "fallback answered",
  "approved payment made",
  "process stopped in good order",
  ...["call", "deferred call", "voucher out", "voucher in", "card"].map((kind) => `${kind} confirmed`),
  ...["call", "deferred call", "voucher out", "voucher in"].map((kind) => `${kind} expired`),
  ...["deferred call", "voucher out", "voucher in", "card"].map((kind) => `${kind} failed`),
  ...[
    "over_call_limit",
    "over_daily_limit",
    "over_session_limit",
    "over_max_price",
    "over_exposure",
    "approval_required",
    "frozen",
    "replay",
    "paid_not_delivered",
    "storage_error",
  ].map((code) => `refused: ${code}`),
];

/** A run whose seed is a multiple of this is short, and thick with faults. */
export const HARSH_EVERY = 5;
export const CENT = 10_000;
const FIRST_DAY = Date.UTC(2030, 0, 1);

/** What one run is like. Each leaves out some faults and some work, so that the rest can pile up undisturbed. */
export function planRun(seed, random) {
  const harsh = seed % HARSH_EVERY === 0;
  const harshness = harsh ? 8 : random.pick([0.1, 0.1, 0.25, 0.5, 1]);
  const sometimes = (weight) => (random.chance(harsh ? 0.75 : 0.5) ? weight : 0);
  const orders = harsh ? random.between(30, 60) : random.between(100, 300);
  const tight = harsh ? 1 : 2;
  const midnight = FIRST_DAY + random.between(1, 365) * DAY;
  return {
    rates: Object.fromEntries(
      Object.entries(FAULTS).map(([fault, rate]) => [fault, Math.min(0.35, sometimes(rate * harshness))]),
    ),
    start: midnight - random.between(0, random.pick([3 * SECOND, DAY])),
    processes: random.between(1, 4),
    orders,
    gapMs: random.pick([2, 5, 20, 200]),
    background: random.chance(harsh ? 0.08 : 0.02),
    facilitator: random.chance(0.7),
    limits: {
      perCall: 9 * CENT,
      perDay: orders * CENT * (random.chance(harsh ? 0.4 : 0.2) ? tight : 20),
      perSession: orders * CENT * (random.chance(harsh ? 0.3 : 0.1) ? tight / 2 : 20),
      approveAbove: (random.chance(0.3) ? 4 : 9) * CENT,
    },
    maxPendingCount: random.between(1, 4),
    work: {
      buy: harsh ? 30 : 200,
      buyWithFallbacks: sometimes(12),
      deferCall: sometimes(8),
      issueVoucher: sometimes(6),
      acceptVoucher: sometimes(5),
      takeCard: sometimes(10),
      sync: harsh ? 2 : 1,
      catchUp: 1,
      freeze: sometimes(1),
      restart: sometimes(0.6),
    },
  };
}
