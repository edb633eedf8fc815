import * as z from "zod";
import { isoTime, SECOND } from "../core/clock.ts";
import { budgetUnits, formatBudget, type Money, usdc } from "../core/money.ts";
import type { SellerRow } from "../store/schema.ts";

export const FAILURES_TO_PASS_OVER = 3;
export const PASSED_OVER_MS = 180 * SECOND;
/** The score of a seller of which nothing is known. */
export const NEUTRAL_SCORE = 0.5;

const WEIGHTS = { success: 0.35, shape: 0.15, quality: 0.2, latency: 0.15, price: 0.15 };
/** A seller this slow, or this dear, scores a half for it. */
const MIDDLING_LATENCY_MS = 2 * SECOND;
const MIDDLING_PRICE = budgetUnits(usdc(10_000n));
const NEWEST_LATENCY_WEIGHT = 0.3;

/** One request to a seller, as far as it tells something about the seller. */
export type Experience = { at: number; price?: Money } & (
  | { success: false }
  | {
      success: true;
      latencyMs: number;
      substantial: boolean /** Absent if no fields were expected. */;
      complete?: boolean;
    }
);

export const sellerView = z.object({
  score: z.number(),
  tries: z.number(),
  successes: z.number(),
  checkedForFields: z.number(),
  hadExpectedFields: z.number(),
  failuresInRow: z.number(),
  latencyMs: z.number().optional(),
  lastPrice: z.string().optional(),
  lowestPrice: z.string().optional(),
  highestPrice: z.string().optional(),
  passedOverUntil: z.string().optional(),
});

export type SellerView = z.infer<typeof sellerView>;

export function blankRecord(realm: string, origin: string): SellerRow {
  const counts = { tries: 0, successes: 0, substantial: 0, checked: 0, complete: 0, failures_in_row: 0, failed_at: 0 };
  return { realm, origin, ...counts, latency_ms: null, last_price: null, lowest_price: null, highest_price: null };
}

export function withExperience(before: SellerRow, experience: Experience): SellerRow {
  const row = {
    ...before,
    ...(experience.price && pricesWith(before, budgetUnits(experience.price))),
    tries: before.tries + 1,
  };
  if (!experience.success) return { ...row, failures_in_row: row.failures_in_row + 1, failed_at: experience.at };
  const { latencyMs, substantial, complete } = experience;
  const usual = row.latency_ms ?? latencyMs;
  return {
    ...row,
    successes: row.successes + 1,
    substantial: row.substantial + Number(substantial),
    checked: row.checked + Number(complete !== undefined),
    complete: row.complete + Number(complete === true),
    failures_in_row: 0,
    latency_ms: Math.round(usual + NEWEST_LATENCY_WEIGHT * (latencyMs - usual)),
  };
}

export function viewOfSeller(row: SellerRow, now: number): SellerView {
  const shown = (units: string | null): string | undefined =>
    units === null ? undefined : formatBudget(BigInt(units));
  const passedOver = row.failures_in_row >= FAILURES_TO_PASS_OVER && Math.abs(now - row.failed_at) < PASSED_OVER_MS;
  return {
    score: Math.round(scoreOf(row) * 100) / 100,
    tries: row.tries,
    successes: row.successes,
    checkedForFields: row.checked,
    hadExpectedFields: row.complete,
    failuresInRow: row.failures_in_row,
    latencyMs: row.latency_ms ?? undefined,
    lastPrice: shown(row.last_price),
    lowestPrice: shown(row.lowest_price),
    highestPrice: shown(row.highest_price),
    passedOverUntil: passedOver ? isoTime(row.failed_at + PASSED_OVER_MS) : undefined,
  };
}

/** From 0 to 1. Each rate starts from one made-up hit and one miss, so that a single call decides little. */
function scoreOf(row: SellerRow): number {
  const rate = (hits: number, tries: number): number => (hits + 1) / (tries + 2);
  const against = (middling: number, value: number | null): number =>
    value === null ? NEUTRAL_SCORE : middling / (middling + value);
  // Being cheap is no merit in a seller that has never delivered.
  const price = row.successes > 0 && row.last_price !== null ? Number(row.last_price) : null;
  return (
    WEIGHTS.success * rate(row.successes, row.tries) +
    WEIGHTS.shape * rate(row.complete, row.checked) +
    WEIGHTS.quality * rate(row.substantial, row.successes) +
    WEIGHTS.latency * against(MIDDLING_LATENCY_MS, row.latency_ms) +
    WEIGHTS.price * against(Number(MIDDLING_PRICE), price)
  );
}

function pricesWith(row: SellerRow, units: bigint): Pick<SellerRow, "last_price" | "lowest_price" | "highest_price"> {
  const [lowest, highest] = [BigInt(row.lowest_price ?? units), BigInt(row.highest_price ?? units)];
  return {
    last_price: String(units),
    lowest_price: String(units < lowest ? units : lowest),
    highest_price: String(units > highest ? units : highest),
  };
}
