import { digest } from "../crawl/directory.ts";
import { keyOf, type Listing } from "../listing.ts";
import type { Pace } from "../pace.ts";
import type { IndexFile } from "./index-file.ts";

const BATCH = 100;
const MAX_ROWS_MERGED = 16;

export interface Row {
  id: number;
  listing: Listing;
}

/** False for a listing that this crawl has stored already. */
export function addRow(file: IndexFile, crawl: string, listing: Listing): boolean {
  const offers = digest(JSON.stringify([listing.method, listing.offers]));
  const sql = "insert or ignore into rows (key, crawl, offers, listing) values (?, ?, ?, ?)";
  return file.run(sql, keyOf(listing), crawl, offers, JSON.stringify(listing)) > 0;
}

/** The rows of these crawls, one URL's at a time. */
export function* rowsByUrl(file: IndexFile, crawls: readonly string[]): Generator<Row[]> {
  const sql = `
    select key, '[' || group_concat('{"id":' || id || ',"listing":' || listing || '}') || ']' as json from rows
    where key > ? and +crawl in (select value from json_each(?)) group by key order by key limit ${BATCH}`;
  for (let after: string | undefined = ""; after !== undefined; ) {
    const groups: { key: string; json: string }[] = file.all(sql, after, JSON.stringify(crawls));
    for (const { json } of groups) yield (JSON.parse(json) as Row[]).slice(0, MAX_ROWS_MERGED);
    after = groups.at(-1)?.key;
  }
}

export function readRows(file: IndexFile, ids: readonly number[]): Map<number, Listing> {
  const sql = "select id, listing from rows where id in (select value from json_each(?))";
  const rows = file.all<{ id: number; listing: string }>(sql, JSON.stringify(ids));
  return new Map(rows.map(({ id, listing }) => [id, JSON.parse(listing)]));
}

/** Deletes what replaced, failed and killed crawls left. */
export async function keepOnlyRowsOf(file: IndexFile, crawls: readonly string[], pace: Pace): Promise<void> {
  const next = `select max(id) as last from (select id from rows where id > ? order by id limit ${BATCH})`;
  const remove = "delete from rows where id > ? and id <= ? and crawl not in (select value from json_each(?))";
  for (let after = 0; ; ) {
    const last: number | null | undefined = file.all<{ last: number | null }>(next, after)[0]?.last;
    if (!last) return;
    await file.write(() => file.run(remove, after, last, JSON.stringify(crawls)));
    after = last;
    if (pace.due) await pace.rest();
  }
}
