import { inspect } from "node:util";
import fc from "fast-check";
import { expect } from "vitest";
import { ERROR_CODES } from "../../src/core/errors.ts";
import { MAX_HEADER_BYTES } from "../../src/net/message.ts";

const { FUZZ_SEED = "402", FUZZ_SCALE = "1" } = process.env;
export const IS_LONG_RUN = Number(FUZZ_SCALE) > 1;

const BATCH = 100;
const MAX_FAULTS = 4;
/** Of CPU time, and only in a long run. In a short one, the test's own timeout is what catches a hang. */
const SLOW_MICROSECONDS = 2_000_000;
const MAX_MESSAGE_LENGTH = 4000;

function* inputsOf(arbitrary, runs, also) {
  yield* also;
  const total = runs * Number(FUZZ_SCALE);
  for (let made = 0; made < total; made += BATCH)
    yield* fc.sample(fc.noBias(arbitrary), { seed: Number(FUZZ_SEED) + made, numRuns: Math.min(BATCH, total - made) });
}

/**
 * Gives `check` the inputs in `also`, then `runs` made ones. It returns whether the input was taken, and some must be
 * and some not: samples that have gone stale would otherwise test nothing but the first refusal.
 */
export async function fuzz(arbitrary, { runs, also = [] }, check) {
  const faults = new Map();
  const verdicts = new Set();
  for (const input of inputsOf(arbitrary, runs, also)) {
    const before = process.cpuUsage();
    try {
      const warm = verdicts.size === 2;
      verdicts.add(Boolean(await check(input)));
      if (IS_LONG_RUN && warm && process.cpuUsage(before).user > SLOW_MICROSECONDS) throw new Error("It is slow.");
    } catch (error) {
      const where = error.stack?.match(/\n +at .*(?:src|fuzz)\/.*/)?.[0];
      if (!faults.has(where)) faults.set(where, `${brief(error.message)}${where}\n    given ${shown(input)}`);
      if (faults.size === MAX_FAULTS) break;
    }
  }
  if (faults.size > 0)
    throw new Error([`FUZZ_SEED=${FUZZ_SEED} FUZZ_SCALE=${FUZZ_SCALE}`, ...faults.values()].join("\n\n"));
  expect({}.polluted).toBeUndefined();
  expect([...verdicts].sort()).toEqual([false, true]);
}

function shown(input) {
  const parts = [input].flat().map((part) => (Buffer.isBuffer(part) ? part.toString("latin1") : part));
  return brief(inspect(parts, { maxStringLength: null, breakLength: Infinity }));
}

function brief(text) {
  return text.replace(/(.{1,12}?)\1{40,}/gs, (run, unit) => `«${unit} × ${run.length / unit.length}»`).slice(0, 1500);
}

/** Whether a result is a value. If it is not, it must be a refusal that is fit to show. */
export function taken(result) {
  if (result.ok === true || (result.ok === undefined && !result.error)) return true;
  const { code, message, next } = result.error;
  const known = ERROR_CODES.includes(code) && !["internal_error", "storage_error", "timed_out"].includes(code);
  const isFit = (text) => /^[^\p{Cc}\p{Cs}\u202e]+$/u.test(text) && text.length <= MAX_MESSAGE_LENGTH;
  if (!known || !isFit(message ?? "") || !isFit(next ?? ""))
    throw new Error(`Not a clear refusal: ${JSON.stringify(result.error)}`);
  return false;
}

/** As a header's value can be on the wire. */
export function asHeader(text) {
  return Buffer.from(text)
    .toString("latin1", 0, MAX_HEADER_BYTES)
    .replace(/[^\t -~\x80-\xff]/g, " ");
}

export const inBase64 = (text) => Buffer.from(text).toString("base64");
