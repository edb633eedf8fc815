import { HOUR, MINUTE } from "../../core/clock.ts";
import type { Refusal } from "../../core/errors.ts";
import type { Directory } from "../crawl/directory.ts";

export const STALE_AFTER_MS = 12 * HOUR;
export const RETRY_AFTER_FAILURE_MS = 5 * MINUTE;

export interface DirectoryState {
  /** The crawl whose rows are in use. */
  crawl?: string;
  listings: number;
  /** When it was last read to its end. */
  wholeAt?: number;
  failure?: Refusal["error"] & { at: number };
}

export interface IndexState {
  /** Changes whenever the listings do. Absent until there are any to search. */
  edition?: string;
  indexed: number;
  indexedAt?: number;
  directories: Record<string, DirectoryState>;
}

export function emptyState(): IndexState {
  return { indexed: 0, directories: {} };
}

export function isPartial(state: IndexState, directories: readonly Directory[]): boolean {
  return directories.some(({ id }) => state.directories[id]?.wholeAt === undefined);
}

/** Ages are absolute, so that a clock which was once far ahead does not keep an index fresh. */
export function dueDirectories(state: IndexState, directories: readonly Directory[], now: number): Directory[] {
  return directories.filter(({ id }) => {
    const { wholeAt, failure } = state.directories[id] ?? {};
    if (failure && state.edition && Math.abs(now - failure.at) < RETRY_AFTER_FAILURE_MS) return false;
    return wholeAt === undefined || Math.abs(now - wholeAt) > STALE_AFTER_MS;
  });
}
