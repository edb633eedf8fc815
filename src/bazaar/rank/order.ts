import type { Facts } from "../index/facts.ts";

/** What a host's first, second and later results are multiplied by. After these, each is worth less by a factor. */
const HOST_FACTORS = [1, 0.95, 0.88, 0.6];
const FURTHER_HOST_FACTOR = 0.5;
/** For a listing whose description has been seen higher up. */
const TWIN_FACTOR = 0.6;
const GRADES = 8192;
/** A float's bits rise with its value, so the top ones sort scores to within 0.4%. */
const DROPPED_BITS = 15;

/** The listings that score at all, best first. It lowers the scores of each host's and description's repeats. */
export function order(scores: Float32Array, { origin, origins, twin }: Facts): Int32Array {
  const matched = new Int32Array(scores.length);
  let count = 0;
  for (let n = 0; n < scores.length; n++) if ((scores[n] ?? 0) > 0) matched[count++] = n;
  const byScore = sorted(matched.subarray(0, count), scores);

  const [seen, hostFactor] = [new Uint32Array(origins.length), new Float32Array(origins.length)];
  const twinSeen = new Uint8Array(scores.length);
  for (let at = 0; at < count; at++) {
    const listing = byScore[at] ?? 0;
    const host = origin[listing] ?? 0;
    const first = twin[listing] ?? 0;
    const times = seen[host] ?? 0;
    const factor =
      times < HOST_FACTORS.length ? (HOST_FACTORS[times] ?? 0) : (hostFactor[host] ?? 0) * FURTHER_HOST_FACTOR;
    scores[listing] = (scores[listing] ?? 0) * factor * (twinSeen[first] ? TWIN_FACTOR : 1);
    seen[host] = times + 1;
    hostFactor[host] = factor;
    twinSeen[first] = 1;
  }
  return sorted(byScore, scores);
}

/** A stable counting sort, since a common word matches tens of thousands of listings. */
function sorted(listings: Int32Array, scores: Float32Array): Int32Array {
  const bits = new Uint32Array(scores.buffer, scores.byteOffset, scores.length);
  let top = 0;
  for (let at = 0; at < listings.length; at++) top = Math.max(top, (bits[listings[at] ?? 0] ?? 0) >>> DROPPED_BITS);
  const gradeOf = (listing: number): number => Math.min(GRADES - 1, top - ((bits[listing] ?? 0) >>> DROPPED_BITS));

  const starts = new Uint32Array(GRADES + 1);
  for (let at = 0; at < listings.length; at++) {
    const after = gradeOf(listings[at] ?? 0) + 1;
    starts[after] = (starts[after] ?? 0) + 1;
  }
  for (let grade = 1; grade <= GRADES; grade++) starts[grade] = (starts[grade] ?? 0) + (starts[grade - 1] ?? 0);
  const result = new Int32Array(listings.length);
  for (let at = 0; at < listings.length; at++) {
    const listing = listings[at] ?? 0;
    const grade = gradeOf(listing);
    const place = starts[grade] ?? 0;
    result[place] = listing;
    starts[grade] = place + 1;
  }
  return result;
}
