import { type Money, usdc } from "../core/money.ts";

export interface Limits {
  perCall: Money;
  perDay: Money;
  perSession?: Money;
  perMonth?: Money;
  perServiceDay?: Money;
  perEndpointDay?: Money;
  approveAbove?: Money;
  callsPerMinute?: number;
}

export const DEFAULT_LIMITS: Limits = { perCall: usdc(100_000n), perDay: usdc(20_000_000n) };

export const LIMIT_VARIABLES = {
  perCall: "MAX_PER_CALL",
  perDay: "MAX_PER_DAY",
  perSession: "MAX_PER_SESSION",
} as const;

export const VARIABLE_LIMITS = Object.keys(LIMIT_VARIABLES) as (keyof typeof LIMIT_VARIABLES)[];
export const AMOUNT_LIMITS = [
  ...VARIABLE_LIMITS,
  "perMonth",
  "perServiceDay",
  "perEndpointDay",
  "approveAbove",
] as const;
export const LIMIT_NAMES: readonly (keyof Limits)[] = [...AMOUNT_LIMITS, "callsPerMinute"];
