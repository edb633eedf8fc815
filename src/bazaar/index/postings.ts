import type { Pace } from "../pace.ts";
import { IndexDamaged, type IndexFile } from "./index-file.ts";

// An entry is a listing's number and a term's impact on it, in 32 bits. A term's entries are read as a few blobs and
// scored in one loop, which is what lets a query with dozens of synonyms take milliseconds.

export const IMPACT_BITS = 8;
const SEGMENT_ENTRIES = 400_000;
const NONE = -1;

/** Gathers entries in arrays of a fixed size, and writes them out as a segment when those are full. */
export class PostingsWriter {
  readonly #file: IndexFile;
  readonly #pace: Pace;
  readonly #entries = new Uint32Array(SEGMENT_ENTRIES);
  /** Chains each entry to the one before it of the same term. */
  readonly #earlier = new Int32Array(SEGMENT_ENTRIES);
  readonly #latest = new Map<string, number>();
  #count = 0;
  #segment = 0;

  constructor(file: IndexFile, pace: Pace) {
    this.#file = file;
    this.#pace = pace;
  }

  async add(listing: number, impacts: ReadonlyMap<string, number>): Promise<void> {
    if (this.#count + impacts.size > SEGMENT_ENTRIES) await this.flush();
    for (const [term, impact] of impacts) {
      this.#entries[this.#count] = (listing << IMPACT_BITS) | impact;
      this.#earlier[this.#count] = this.#latest.get(term) ?? NONE;
      this.#latest.set(term, this.#count++);
    }
  }

  async flush(): Promise<void> {
    for (const [term, latest] of this.#latest) {
      const entries: number[] = [];
      for (let at = latest; at !== NONE; at = this.#earlier[at] ?? NONE) entries.push(this.#entries[at] ?? 0);
      const blob = Buffer.from(new Uint32Array(entries).buffer);
      this.#file.run("insert into postings values (?, ?, ?)", term, this.#segment, blob);
      if (this.#pace.due) await this.#pace.rest();
    }
    this.#latest.clear();
    this.#count = 0;
    this.#segment++;
  }
}

/** The entries of those terms that any listing has. */
export function readPostings(file: IndexFile, terms: readonly string[]): Map<string, Uint32Array[]> {
  const postings = new Map<string, Uint32Array[]>();
  const rows = file.all<{ term: string; entries: Uint8Array | ArrayBuffer }>(
    "select term, entries from postings where term in (select value from json_each(?))",
    JSON.stringify(terms),
  );
  for (const { term, entries } of rows) {
    if (entries.byteLength % Uint32Array.BYTES_PER_ELEMENT !== 0) throw new IndexDamaged("a term's entries are cut");
    // libsql gives an ArrayBuffer, and node:sqlite a view that need not be aligned.
    const bytes = ArrayBuffer.isView(entries) ? new Uint8Array(entries).buffer : entries;
    postings.set(term, [...(postings.get(term) ?? []), new Uint32Array(bytes)]);
  }
  return postings;
}
