import type { Context } from "../../purchase/purser.ts";
import { NEUTRAL_SCORE, type SellerView } from "../../purchase/seller-record.ts";
import type { Facts } from "../index/facts.ts";
import type { Snapshot } from "../index/index-reader.ts";
import type { Fit } from "./fit.ts";
import { order } from "./order.ts";
import { readQuery } from "./read-query.ts";
import { relevance } from "./relevance.ts";

/** Sellers' records reorder this many of the best matches. */
const HEAD = 60;
const RECORD_EFFECT = 1;
const PASSED_OVER_FACTOR = 0.5;

export interface Matches {
  /** Best first. */
  listings: Int32Array;
  total: number;
  head: { listing: number; origin: string; score: number }[];
}

/** Puts at least the best `wanted` in order. */
export function match({ file, edition }: Snapshot, query: string, fit: Fit, wanted: number): Matches {
  const { facts, vocabulary, terms } = edition();
  const concepts = readQuery(query, vocabulary, (names) => new Set(terms.read(file, names).keys()));
  const found = terms.read(
    file,
    concepts.flatMap(({ matches }) => [...matches.keys()]),
  );

  const scores = query.trim() === "" ? everything(facts) : relevance(concepts, found, facts.rows.length);
  fit.weigh(scores, facts);
  const listings = order(scores, facts);
  const head = Array.from(listings.subarray(0, HEAD), (listing) => ({
    listing,
    origin: facts.origins[facts.origin[listing] ?? 0] ?? "",
    score: scores[listing] ?? 0,
  }));
  return { listings: listings.slice(0, Math.max(HEAD, wanted)), total: listings.length, head };
}

/** Moves up the sellers that have worked for this wallet, and down those that have failed it. */
export async function applyRecords({ sellers, network }: Context, { listings, head }: Matches): Promise<void> {
  const records = await sellers.read(network.realm, [...new Set(head.map(({ origin }) => origin))]);
  if (records.size === 0) return;
  const weighed = head.map(({ listing, origin, score }) => ({ listing, score: score * factorOf(records.get(origin)) }));
  listings.set(weighed.sort((a, b) => b.score - a.score).map(({ listing }) => listing));
}

function factorOf(record: SellerView | undefined): number {
  if (!record) return 1;
  return (1 + RECORD_EFFECT * (record.score - NEUTRAL_SCORE)) * (record.passedOverUntil ? PASSED_OVER_FACTOR : 1);
}

function everything({ rows }: Facts): Float32Array {
  return new Float32Array(rows.length).fill(1);
}
