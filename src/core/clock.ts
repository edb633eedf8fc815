/** Milliseconds since 1970. Handed in, so that a test can cross midnight. */
export type Clock = () => number;

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

export function isoTime(time: number): string {
  return new Date(time).toISOString();
}

let lastDay = { number: Number.NaN, text: "" };

/** A payment asks a dozen times, and nearly always about today. */
export function utcDay(time: number): string {
  const number = Math.floor(time / DAY);
  if (number !== lastDay.number) lastDay = { number, text: isoTime(time).slice(0, 10) };
  return lastDay.text;
}
