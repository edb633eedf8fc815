import { createHash } from "node:crypto";
import type { Directories } from "../../config/directories.ts";
import type { Result } from "../../core/errors.ts";
import type { Listing } from "../listing.ts";

export interface Directory {
  kind: "bazaar" | "x402-list";
  url: URL;
  /** Stands for the URL in the index, since the URL may hold a key. */
  id: string;
}

/** What a walk through one directory is given. */
export interface Visit {
  /** Fetches a page and hands it to `use`. No page outlives that call. */
  page<T>(route: string, query: Record<string, number>, use: (json: unknown) => Promise<Result<T>>): Promise<Result<T>>;
  /** Stores the rows that `read` can read, and counts the others. */
  keep<Row>(rows: readonly Row[], read: (row: Row) => Listing | undefined, countSkipped?: boolean): Promise<void>;
  /** How many different listings were stored, and how many rows were skipped. */
  counts(): { kept: number; skipped: number };
  /** True once no more listings are wanted. */
  full(): boolean;
  progress(done: number, total: number | undefined): void;
}

export function directoriesOf({ bazaars, x402List }: Directories): Directory[] {
  const of = (kind: Directory["kind"], url: URL): Directory => ({ kind, url, id: digest(`${kind} ${url.href}`) });
  const all = [...bazaars.map((url) => of("bazaar", url)), ...(x402List ? [of("x402-list", x402List)] : [])];
  return [...new Map(all.map((directory) => [directory.id, directory])).values()];
}

export function digest(text: string): string {
  return createHash("sha256").update(text).digest("hex").slice(0, 12);
}
