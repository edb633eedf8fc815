import { DAY, HOUR, isoTime, MINUTE } from "./clock.ts";

const UNITS: Record<string, number> = { m: MINUTE, h: HOUR, d: DAY };
const MOMENT = /^(\d{4}-\d\d-\d\d)(?:[t ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(z|utc|[+-]\d\d:?\d\d)?)?$/;

export const TIME_FORMS =
  "a date such as 2026-01-31, a time such as 2026-01-31T09:00, today, or an age such as 30m, 12h or 7d";

/** The span that a person's words name: a whole UTC day, or a moment. A time with no zone is UTC, as in all of Purser's output. */
export function parseTime(typed: string, now: number): { start: number; end: number } | undefined {
  const text = typed.trim().toLowerCase();
  const [, count, unit = ""] = text.match(/^(\d{1,6}) ?([mhd])$/) ?? [];
  const age = Number(count) * (UNITS[unit] ?? Number.NaN);
  if (age >= 0) return { start: now - age, end: now - age };

  const [, date, time, zone = "z"] = (text === "today" ? isoTime(now).slice(0, 10) : text).match(MOMENT) ?? [];
  const midnight = Date.parse(`${date}T00:00Z`);
  // The 31st of February would roll over into March.
  if (Number.isNaN(midnight) || !isoTime(midnight).startsWith(String(date))) return undefined;
  if (time === undefined) return { start: midnight, end: midnight + DAY };
  const moment = Date.parse(`${date}T${time}${/^[+-]/.test(zone) ? zone : "Z"}`);
  return Number.isNaN(moment) ? undefined : { start: moment, end: moment };
}
