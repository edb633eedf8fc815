import { randomUUID } from "node:crypto";
import { digest } from "../crawl/directory.ts";
import { groupByMethod, type Listing, mergeListings } from "../listing.ts";
import type { Pace } from "../pace.ts";
import { type Facts, Numbering } from "./facts.ts";
import type { IndexFile } from "./index-file.ts";
import type { IndexState } from "./index-state.ts";
import { listingTerms } from "./listing-terms.ts";
import { PostingsWriter } from "./postings.ts";
import { rowsByUrl } from "./rows.ts";
import { standingOf } from "./standing.ts";

const MAX_WORDS = 60_000;
const SPELT_WORD = /^[a-z]{3,20}$/;
const MIN_TWIN_LENGTH = 12;

export function crawlsOf({ directories }: IndexState): string[] {
  return Object.values(directories).flatMap(({ crawl }) => crawl ?? []);
}

/** Merges and indexes the rows that `state` names, in one transaction: a search sees the old edition or the new. */
export function publish(file: IndexFile, state: IndexState, now: number, pace: Pace): Promise<IndexState> {
  return file.write(async () => {
    file.run("delete from postings");
    const facts = await indexRows(file, crawlsOf(state), pace);
    const published = { ...state, edition: digest(randomUUID()), indexed: facts.rows.length, indexedAt: now };
    file.setNote("facts", facts);
    file.setNote("state", published);
    await pace.rest();
    return published;
  });
}

async function indexRows(file: IndexFile, crawls: readonly string[], pace: Pace): Promise<Facts> {
  const facts: Facts = {
    origins: [],
    profiles: [],
    words: [],
    rows: [],
    origin: [],
    profile: [],
    standing: [],
    twin: [],
  };
  const [origins, profiles, postings] = [new Numbering(), new Numbering(), new PostingsWriter(file, pace)];
  const [words, firstWith] = [new Set<string>(), new Map<number, number>()];
  const seeWord = (word: string): void => {
    if (words.size < MAX_WORDS && !words.has(word) && SPELT_WORD.test(word)) words.add(word);
  };

  for (const rows of rowsByUrl(file, crawls)) {
    for (const group of groupByMethod(rows)) {
      const listing = mergeListings(group.map((row) => row.listing));
      const [number, url, wording] = [facts.rows.length, new URL(listing.url), wordingOf(listing)];
      if (!firstWith.has(wording)) firstWith.set(wording, number);
      facts.rows.push(group.length === 1 && group[0] ? group[0].id : group.map(({ id }) => id));
      facts.origin.push(origins.of(url.origin));
      facts.profile.push(profiles.of(JSON.stringify({ offers: listing.offers, categories: listing.categories })));
      facts.standing.push(standingOf(listing, url));
      facts.twin.push(firstWith.get(wording) ?? number);
      await postings.add(number, listingTerms(listing, url, seeWord));
    }
    if (pace.due) await pace.rest();
  }
  await postings.flush();
  return {
    ...facts,
    origins: origins.values(),
    profiles: profiles.values().map((profile) => JSON.parse(profile)),
    words: [...words],
  };
}

/** The same for listings that differ only in their host, or in the record that they name. */
function wordingOf({ description, url }: Listing): number {
  const text = description.length < MIN_TWIN_LENGTH ? url : description.toLowerCase();
  return Number.parseInt(digest(text), 16);
}
