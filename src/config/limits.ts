import { type Money, usdc } from "../core/money.ts";

export interface Limits {
  perCall: Money;
  perDay: Money;
  perSession?: Money;
}

export const DEFAULT_LIMITS: Limits = { perCall: usdc(100_000n), perDay: usdc(20_000_000n) };

export const LIMIT_VARIABLES = {
  perCall: "MAX_PER_CALL",
  perDay: "MAX_PER_DAY",
  perSession: "MAX_PER_SESSION",
} as const satisfies Record<keyof Limits, string>;

export const LIMIT_NAMES = Object.keys(LIMIT_VARIABLES) as (keyof Limits)[];
