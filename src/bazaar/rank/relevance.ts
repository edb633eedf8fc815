import { MAX_IMPACT } from "../index/listing-terms.ts";
import { IMPACT_BITS } from "../index/postings.ts";
import type { Term } from "../index/terms.ts";
import { SYNONYM_WEIGHT } from "../words/thesaurus.ts";
import type { Concept } from "./read-query.ts";

/** A listing's best term for a concept counts in full, and its others by this share. */
const OTHER_TERMS_SHARE = 0.2;
const MAX_OTHER_TERMS_GAIN = 1.4;
/** The share of a score that depends on how much of the query a listing covers. */
const COVERAGE_SHARE = 0.8;
/** A term that says this much about a listing covers its concept. */
const COVERING_IMPACT = 0.3;
/** How far a match's worth follows the rarity of the word that was asked for, and not its own. */
const ASKED_RARITY_SHARE = 0.5;

const POOLED_SHARE = 0.5;
/** A sentence's rarest word is often a chance one, so rarity is evened out by this power. */
const RARITY_DAMPING = 0.3;

let scratch = new Float32Array(0);

/** Each listing's score for the query, or 0. The array is valid until the next call. */
export function relevance(concepts: readonly Concept[], terms: ReadonlyMap<string, Term>, size: number): Float32Array {
  if (scratch.length !== size * 4) scratch = new Float32Array(size * 4);
  scratch.fill(0);
  const part = (n: number): Float32Array => scratch.subarray(n * size, (n + 1) * size);
  const [scores, covered, best, sum] = [part(0), part(1), part(2), part(3)];
  let asked = 0;

  for (const { term: own, importance, matches } of concepts) {
    const found = [...matches].filter(([term]) => terms.has(term));
    if (found.length === 0) continue;
    const ownRarity = pooledRarity(own, found, terms);
    const worths = found.map(([term, match]) => {
      const rarity = terms.get(term)?.rarity ?? 0;
      if (ownRarity === undefined || (match === 1 && term !== own && rarity > ownRarity)) return match * rarity;
      // A rare synonym of a common word is no better a match than the word.
      return match * Math.min(ownRarity, rarity + ASKED_RARITY_SHARE * (ownRarity - rarity));
    });
    found.forEach(([term], n) => {
      for (const entries of terms.get(term)?.segments ?? []) gather(entries, (worths[n] ?? 0) / MAX_IMPACT, best, sum);
    });
    const full = ownRarity ?? Math.max(...worths);
    const weight = importance * full ** -RARITY_DAMPING;
    asked += weight * full;
    settle(weight, full, { scores, covered, best, sum });
  }

  if (asked > 0) applyCoverage(scores, covered, asked);
  return scores;
}

/** A rare word for a common thing, as "picture" is for "image", says less than its own rarity suggests. */
function pooledRarity(
  own: string,
  found: readonly [string, number][],
  terms: ReadonlyMap<string, Term>,
): number | undefined {
  const rarity = terms.get(own)?.rarity;
  if (rarity === undefined) return undefined;
  const synonyms = found
    .filter(([, match]) => match >= SYNONYM_WEIGHT)
    .map(([term]) => terms.get(term)?.rarity ?? rarity);
  return rarity - POOLED_SHARE * (rarity - Math.min(rarity, ...synonyms));
}

function applyCoverage(scores: Float32Array, covered: Float32Array, asked: number): void {
  const share = COVERAGE_SHARE / asked;
  for (let n = 0; n < scores.length; n++) {
    scores[n] = (scores[n] ?? 0) * (1 - COVERAGE_SHARE + share * (covered[n] ?? 0));
  }
}

function gather(entries: Uint32Array, worth: number, best: Float32Array, sum: Float32Array): void {
  for (let at = 0; at < entries.length; at++) {
    const entry = entries[at] ?? 0;
    const listing = entry >>> IMPACT_BITS;
    const value = worth * (entry & MAX_IMPACT);
    sum[listing] = (sum[listing] ?? 0) + value;
    if (value > (best[listing] ?? 0)) best[listing] = value;
  }
}

function settle(
  importance: number,
  full: number,
  { scores, covered, best, sum }: Record<"scores" | "covered" | "best" | "sum", Float32Array>,
): void {
  for (let n = 0; n < best.length; n++) {
    const top = best[n] ?? 0;
    const value = lesser(top + OTHER_TERMS_SHARE * ((sum[n] ?? 0) - top), top * MAX_OTHER_TERMS_GAIN);
    scores[n] = (scores[n] ?? 0) + importance * value;
    covered[n] = (covered[n] ?? 0) + importance * lesser(full, top * (1 / COVERING_IMPACT));
  }
  best.fill(0);
  sum.fill(0);
}

/** Math.min without a branch, which the processor would guess wrong for every other listing. */
function lesser(a: number, b: number): number {
  return (a + b - Math.abs(a - b)) * 0.5;
}
