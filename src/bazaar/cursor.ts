import { accept, type Refusal, type Result, refuse } from "../core/errors.ts";
import { digest } from "./crawl/directory.ts";
import type { Filters } from "./rank/fit.ts";

const CURSOR = /^(\d{1,7})\.([0-9a-f]{12})\.([0-9a-f]{12})$/;

type Asked = Filters & { query: string };

export function cursorAt(offset: number, edition: string, asked: Asked): string {
  return `${offset}.${edition}.${markOf(asked)}`;
}

/** A cursor is a place in one search of one edition. Anywhere else it would skip or repeat results. */
export function offsetOf(cursor: string | undefined, edition: string, asked: Asked): Result<number> {
  if (cursor === undefined) return accept(0);
  const [, offset, itsEdition, mark] = cursor.trim().match(CURSOR) ?? [];
  if (mark !== markOf(asked)) return refused("This cursor is not from a search with this query and these filters.");
  return itsEdition === edition ? accept(Number(offset)) : refused("The index has been refreshed since this cursor.");
}

function markOf({ query, maxPrice, network, category }: Asked): string {
  return digest(JSON.stringify([query, maxPrice?.units.toString(), network, category]));
}

function refused(message: string): Refusal {
  return refuse("invalid_input", { message, next: "Nothing was paid. Search again without cursor." });
}
