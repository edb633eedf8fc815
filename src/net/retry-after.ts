import { SECOND } from "../core/clock.ts";

/** A Retry-After header, which is in seconds or is a date. */
export function retryAfterMs(header: string | undefined, now: number): number | undefined {
  if (header === undefined) return undefined;
  const ms = /^\s*[\d.]+\s*$/.test(header) ? Math.round(Number(header) * SECOND) : Date.parse(header) - now;
  return Number.isNaN(ms) ? undefined : ms;
}
