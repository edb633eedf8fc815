import type { Facts } from "../index/facts.ts";

/** What a host's first, second and later results are multiplied by. After these, each is worth less by a factor. */
const HOST_FACTORS = [1, 0.95, 0.88, 0.6];
const FURTHER_HOST_FACTOR = 0.5;
/** Arithmetic on floats much smaller than this is slow. */
const LEAST_HOST_FACTOR = 1e-12;
/** For a listing whose description has been seen higher up. */
const TWIN_FACTOR = 0.6;
const GRADES = 8192;
/** A float's bits rise with its value, so the top ones sort scores to within 0.4%. */
const DROPPED_BITS = 15;

/** Kept between searches, which would otherwise each leave a megabyte of garbage. */
let scratch = new Int32Array(0);
const starts = new Uint32Array(GRADES + 1);

/**
 * The listings that score at all, best first, valid until the next call. It lowers the scores of each host's and each
 * description's repeats.
 */
export function order(scores: Float32Array, facts: Facts): Int32Array {
  const size = scores.length;
  if (scratch.length !== size * 3) scratch = new Int32Array(size * 3);
  const count = collect(scores, scratch);
  const [listings, byScore] = [scratch.subarray(0, count), scratch.subarray(size, size + count)];
  const spare = scratch.subarray(size * 2);
  sort(listings, scores, byScore, spare);
  lowerRepeats(byScore, scores, facts, spare.fill(0));
  sort(byScore, scores, listings, spare);
  return listings;
}

function collect(scores: Float32Array, into: Int32Array): number {
  const bits = new Int32Array(scores.buffer, scores.byteOffset, scores.length);
  let count = 0;
  for (let n = 0; n < bits.length; n++) {
    into[count] = n;
    // Adds one for a score above zero, without a branch.
    count += (0 - (bits[n] ?? 0)) >>> 31;
  }
  return count;
}

function lowerRepeats(byScore: Int32Array, scores: Float32Array, facts: Facts, twinSeen: Int32Array): void {
  const { origin, origins, twin } = facts;
  const [seen, hostFactor] = [new Uint32Array(origins.length), new Float32Array(origins.length)];
  for (let at = 0; at < byScore.length; at++) {
    const listing = byScore[at] ?? 0;
    const host = origin[listing] ?? 0;
    const first = twin[listing] ?? 0;
    const times = seen[host] ?? 0;
    const factor =
      times < HOST_FACTORS.length ? (HOST_FACTORS[times] ?? 0) : (hostFactor[host] ?? 0) * FURTHER_HOST_FACTOR;
    scores[listing] = (scores[listing] ?? 0) * factor * (twinSeen[first] ? TWIN_FACTOR : 1);
    seen[host] = times + 1;
    hostFactor[host] = Math.max(factor, LEAST_HOST_FACTOR);
    twinSeen[first] = 1;
  }
}

/** A stable counting sort, since a common word matches tens of thousands of listings. */
function sort(listings: Int32Array, scores: Float32Array, into: Int32Array, grades: Int32Array): void {
  const bits = new Int32Array(scores.buffer, scores.byteOffset, scores.length);
  let top = 0;
  for (let at = 0; at < listings.length; at++) {
    const level = (bits[listings[at] ?? 0] ?? 0) >> DROPPED_BITS;
    grades[at] = level;
    if (level > top) top = level;
  }
  starts.fill(0);
  for (let at = 0; at < listings.length; at++) {
    const grade = Math.min(GRADES - 1, top - (grades[at] ?? 0));
    grades[at] = grade;
    starts[grade + 1] = (starts[grade + 1] ?? 0) + 1;
  }
  for (let grade = 1; grade <= GRADES; grade++) starts[grade] = (starts[grade] ?? 0) + (starts[grade - 1] ?? 0);
  for (let at = 0; at < listings.length; at++) {
    const grade = grades[at] ?? 0;
    const place = starts[grade] ?? 0;
    into[place] = listings[at] ?? 0;
    starts[grade] = place + 1;
  }
}
