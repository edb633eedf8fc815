import type { DirectoryReport } from "../bazaar/crawl/crawl.ts";
import { directoriesOf } from "../bazaar/crawl/directory.ts";
import { indexPath } from "../bazaar/index/index-file.ts";
import { readState } from "../bazaar/index/index-reader.ts";
import { isPartial, STALE_AFTER_MS } from "../bazaar/index/index-state.ts";
import { refreshIndex } from "../bazaar/refresh.ts";
import { type Search, searchAsItIs } from "../bazaar/search.ts";
import type { ListingView, SearchPage } from "../bazaar/search-view.ts";
import { accept, type Result, refuse } from "../core/errors.ts";
import type { Context } from "../purchase/purser.ts";
import { readArguments } from "../tools/read-arguments.ts";
import { searchBazaar } from "../tools/search-bazaar.ts";
import { type Ending, type Reporting, report, tell } from "./output.ts";
import { ProgressBar } from "./progress-bar.ts";
import { withContext } from "./with-purser.ts";

interface SearchOptions extends Reporting {
  refresh?: boolean;
  maxPrice?: string;
  network?: string;
  category?: string;
  limit?: number;
  cursor?: string;
}

/** With `--refresh`, exits 0 only if every directory was read to its end. */
export async function search(words: string[], { json, refresh, ...filters }: SearchOptions): Promise<Ending> {
  if (words.length === 0 && !refresh) {
    return refuse("invalid_input", {
      message: "There is nothing to search for.",
      next: "Give some words, or --refresh.",
    });
  }
  const asked = readArguments(searchBazaar.input, { query: words.join(" ") || " ", ...filters });
  if (!asked.ok) return asked;

  return withContext(async (context) => {
    const crawled = refresh ? await crawl(context, true) : accept([]);
    if (!crawled.ok) return crawled;
    const directories = crawled.value;
    const code = accept(directories.some(({ error }) => error) ? 1 : 0);
    if (words.length > 0) {
      if (refresh) tell(...directories.map(describeDirectory));
      const page = await find(context, asked.value, refresh === true);
      const printed = report(page, { json }, (found) => describePage(found, context.clock()));
      return printed.ok ? code : printed;
    }
    const page = await searchAsItIs(context, { query: "", limit: 1 });
    if (!page.ok) return page;
    const { indexed, indexedAt, partial } = page.value;
    const skipped = directories.reduce((sum, directory) => sum + directory.skipped, 0);
    report(accept({ indexed, indexedAt, partial, skipped, directories }), { json }, () => [
      ...directories.map(describeDirectory),
      `The index has ${indexed} listings.`,
    ]);
    return code;
  });
}

/** A command cannot crawl in the background, so it waits for an index that is missing, and uses one that is stale. */
async function find(context: Context, asked: Search, justCrawled: boolean): Promise<Result<SearchPage>> {
  const directories = directoriesOf(context.settings.directories);
  const path = indexPath(context.home, directories);
  // Searching first finds out a damaged index, which is then missing.
  const page = await searchAsItIs(context, asked);
  const state = await readState(path);
  if (justCrawled || (state.edition && (!isPartial(state, directories) || asked.cursor))) return page;
  const crawled = await crawl(context, false);
  if (!crawled.ok) return state.edition ? page : crawled;
  const failure = crawled.value.find(({ error }) => error)?.error;
  return failure && !(await readState(path)).edition ? { ok: false, error: failure } : searchAsItIs(context, asked);
}

async function crawl(context: Context, everything: boolean): Promise<Result<DirectoryReport[]>> {
  const bar = new ProgressBar("Reading the directories");
  try {
    return await refreshIndex(context, { everything, foreground: true, onProgress: (progress) => bar.show(progress) });
  } finally {
    bar.end();
  }
}

function describeDirectory({ directory, listings, skipped, cut, error }: DirectoryReport): string {
  if (error) return `${error.message} Its earlier listings are kept. (${error.code})`;
  return `${directory}: ${listings} listings${cut ? ", which is all that is kept" : ""}, ${skipped} malformed rows skipped.`;
}

function describePage({ results, nextCursor, indexed, indexedAt, partial }: SearchPage, now: number): string[] {
  const stale = indexedAt !== null && now - Date.parse(indexedAt) > STALE_AFTER_MS;
  return [
    ...(results.length > 0 ? results.flatMap(describeListing) : ["Nothing matches.", ""]),
    `Searched ${indexed} listings${indexedAt ? `, read at ${indexedAt}` : ""}.`,
    ...(partial || stale
      ? [`The index is ${partial ? "partial" : "stale"}: --refresh reads the directories again.`]
      : []),
    ...(nextCursor ? [`For more, add --cursor ${nextCursor}`] : []),
  ];
}

function describeListing({
  method,
  url,
  description,
  price,
  networks,
  payable,
  overLimit,
  input,
}: ListingView): string[] {
  const remark = !payable ? "; this wallet cannot pay it" : overLimit ? "; above the limit for one call" : "";
  const fields = input?.fields.map((field) => `${field.name} (${field.in}${field.required ? ", required" : ""})`);
  const details = [
    description,
    `${price === null ? "No price in USDC" : `${price} USDC`} on ${networks.join(", ")}${remark}`,
    fields && `Input: ${fields.join(", ")}`,
  ];
  return [`${method} ${url}`, ...details.filter(Boolean).map((line) => `  ${line}`), ""];
}
