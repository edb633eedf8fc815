import type { Listing } from "../listing.ts";

/** What filters and prices depend on. Many listings share one. */
export type Profile = Pick<Listing, "offers" | "categories">;

/** All that ranking needs besides the postings, small enough to keep in memory. A listing is a number from 0. */
export interface Facts {
  origins: string[];
  profiles: Profile[];
  /** Words as listings spell them, to correct a query against. */
  words: string[];
  /** By listing: the ids of its rows. */
  rows: (number | number[])[];
  origin: number[];
  profile: number[];
  standing: number[];
  /** By listing: the first listing with the same words, which may be itself. */
  twin: number[];
}

/** Gives each different value a number, in order of first sight. */
export class Numbering {
  readonly #numbers = new Map<string, number>();

  of(value: string): number {
    const number = this.#numbers.get(value) ?? this.#numbers.size;
    this.#numbers.set(value, number);
    return number;
  }

  values(): string[] {
    return [...this.#numbers.keys()];
  }
}
