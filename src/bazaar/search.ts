import { accept, type Result } from "../core/errors.ts";
import type { Money } from "../core/money.ts";
import type { Caller } from "../purchase/caller.ts";
import type { Context } from "../purchase/purser.ts";
import type { SearchPage } from "./search-view.ts";

export interface Search {
  query: string;
  maxPrice?: Money;
  network?: string;
  category?: string;
  limit?: number;
  cursor?: string;
}

export async function searchListings(_context: Context, _search: Search, _caller: Caller): Promise<Result<SearchPage>> {
  return accept({ results: [], indexed: 0, indexedAt: null, partial: true, note: "There is no index yet." });
}
