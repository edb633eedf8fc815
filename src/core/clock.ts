/** Milliseconds since 1970. Handed in, so that a test can cross midnight. */
export type Clock = () => number;

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

export function isoTime(time: number): string {
  return new Date(time).toISOString();
}

export function utcDay(time: number): string {
  return isoTime(time).slice(0, 10);
}
