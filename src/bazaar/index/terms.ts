import type { IndexFile } from "./index-file.ts";
import { IMPACT_BITS, readPostings } from "./postings.ts";

const MAX_KEPT_BYTES = 8 * 1024 * 1024;
const BYTES_PER_SEGMENT = 400;

export interface Term {
  segments: readonly Uint32Array[];
  rarity: number;
}

/** One edition's terms. Those that were asked for lately are kept, since common words come again and are the longest. */
export class Terms {
  readonly #twin: readonly number[];
  readonly #kept = new Map<string, Term>();
  #bytes = 0;

  constructor(twin: readonly number[]) {
    this.#twin = twin;
  }

  /** Those of the terms that any listing has. */
  read(file: IndexFile, names: readonly string[]): Map<string, Term> {
    if (this.#bytes > MAX_KEPT_BYTES) {
      this.#kept.clear();
      this.#bytes = 0;
    }
    const missing = [...new Set(names)].filter((name) => !this.#kept.has(name));
    const postings = missing.length > 0 ? readPostings(file, missing) : undefined;
    for (const name of missing) {
      const segments = postings?.get(name) ?? [];
      this.#kept.set(name, { segments, rarity: rarityOf(segments, this.#twin) });
      this.#bytes += segments.reduce((sum, { byteLength }) => sum + byteLength + BYTES_PER_SEGMENT, BYTES_PER_SEGMENT);
    }
    const found = new Map<string, Term>();
    for (const name of names) {
      const term = this.#kept.get(name);
      if (term?.segments.length) found.set(name, term);
    }
    return found;
  }
}

/** BM25's inverse document frequency. Copies count once, so that a flood of them does not cheapen a word. */
function rarityOf(segments: readonly Uint32Array[], twin: readonly number[]): number {
  let originals = 0;
  for (const entries of segments) {
    for (let at = 0; at < entries.length; at++) {
      const listing = (entries[at] ?? 0) >>> IMPACT_BITS;
      if (twin[listing] === listing) originals++;
    }
  }
  const count = Math.max(1, originals);
  return Math.log(1 + (twin.length - count + 0.5) / (count + 0.5));
}
