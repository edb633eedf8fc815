import { accept, type Result } from "../../core/errors.ts";
import { isObject } from "../../core/json.ts";
import { countOf } from "./count-of.ts";
import { type Directory, digest, type Visit } from "./directory.ts";
import { crawlFailure } from "./fetch-page.ts";
import { readListing } from "./read-listing.ts";

const PAGE_SIZE = 200;
/** A directory that ignores `offset` would otherwise be read for ever. */
const MAX_REPEATED_PAGES = 2;
const MAX_MARK_LENGTH = 500;
const MAX_SERVED_PAGE_SIZE = 1000;

interface Page {
  rows: number;
  /** Stands for each row, to tell a repeated one. */
  marks: string[];
  offset?: number;
  limit?: number;
  total?: number;
}

/** Rows move while they are paged through, so some can be missed. If that shows, one more pass picks them up. */
export async function walkBazaar(directory: Directory, visit: Visit): Promise<Result<unknown>> {
  const first = await pass(directory, visit, visit.full);
  if (!first.ok) return first;
  const { shifted, total = 0 } = first.value;
  const { skipped } = visit.counts();
  const enough = (): boolean => visit.full() || visit.counts().kept + skipped >= total;
  const again: Visit = { ...visit, keep: (rows, read) => visit.keep(rows, read, false) };
  if (shifted && !enough()) await pass(directory, again, enough);
  return first;
}

async function pass(
  { url }: Directory,
  visit: Visit,
  enough: () => boolean,
): Promise<Result<{ shifted: boolean; total?: number }>> {
  let [offset, limit, repeats, shifted] = [0, PAGE_SIZE, 0, false];
  let before: Page | undefined;
  while (!enough() && repeats < MAX_REPEATED_PAGES) {
    const read = await visit.page("/discovery/resources", { limit, offset }, (json) => store(url, json, visit, before));
    if (!read.ok && read.error.code === "too_large" && limit > 1) {
      limit = Math.ceil(limit / 5);
      continue;
    }
    if (!read.ok) return read;
    const page = read.value;
    if (page.rows === 0 && offset === 0 && page.total) return crawlFailure("http_error", `${url.origin} sent no rows.`);

    repeats = isRepeat(page.marks, before) ? repeats + 1 : 0;
    if (before && repeats === 0) shifted ||= page.total !== before.total || before.marks.includes(page.marks[0] ?? "");
    before = page;
    // A directory may round or cap the limit, and snap the offset back to the start of a page of that size.
    limit = Math.min(page.limit || limit, MAX_SERVED_PAGE_SIZE);
    const start = page.offset ?? offset;
    offset = start + page.rows > offset ? start + page.rows : Math.max(start + limit, offset + 1);
    visit.progress(offset, page.total);
    if (page.rows === 0 || offset >= (page.total ?? Number.POSITIVE_INFINITY)) break;
  }
  return accept({ shifted, total: before?.total });
}

async function store(url: URL, json: unknown, visit: Visit, before: Page | undefined): Promise<Result<Page>> {
  const body = isObject(json) ? json : { items: json };
  const rows: unknown[] | undefined = [body.items, body.resources].find(Array.isArray);
  if (!rows) return crawlFailure("http_error", `${url.origin} sent a page with no list of resources.`);
  const marks = rows.map(markOf);
  if (!isRepeat(marks, before)) await visit.keep(rows, readListing);
  const { offset, limit, total } = isObject(body.pagination) ? body.pagination : body;
  return accept({ rows: rows.length, marks, offset: countOf(offset), limit: countOf(limit), total: countOf(total) });
}

function isRepeat(marks: readonly string[], before: Page | undefined): boolean {
  return marks.some(Boolean) && marks.length === before?.rows && marks.every((mark, n) => mark === before.marks[n]);
}

function markOf(row: unknown): string {
  const named = isObject(row) ? (row.resource ?? row.url) : undefined;
  const url = isObject(named) ? named.url : named;
  return typeof url !== "string" ? "" : url.length > MAX_MARK_LENGTH ? digest(url) : url;
}
