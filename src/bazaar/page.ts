import { formatBudget } from "../core/money.ts";
import { oneLine } from "../core/text.ts";
import { IndexDamaged } from "./index/index-file.ts";
import type { Snapshot } from "./index/index-reader.ts";
import { readRows } from "./index/rows.ts";
import { type Listing, mergeListings } from "./listing.ts";
import type { Fit } from "./rank/fit.ts";
import { DEFAULT_LIMIT, type InputView, type ListingView } from "./search-view.ts";

/** Leaves room under 12 kB for the cursor and the note. */
const DEFAULT_PAGE_BYTES = 10_800;
const MAX_SHOWN_DESCRIPTION = 300;
const MAX_INPUT_BYTES = 650;

/** As many of these listings as fit: a page may be shorter than its limit, and the cursor has the rest. */
export function pageOf({ file, edition }: Snapshot, numbers: Int32Array, fit: Fit): ListingView[] {
  const { facts } = edition();
  const ids = Array.from(numbers, (number) => [facts.rows[number] ?? []].flat());
  const rows = readRows(file, ids.flat());
  let room = DEFAULT_PAGE_BYTES * Math.max(1, numbers.length / DEFAULT_LIMIT);
  const views: ListingView[] = [];
  for (const group of ids) {
    const listings = group.flatMap((id) => rows.get(id) ?? []);
    if (listings.length === 0) throw new IndexDamaged("a listing's row is missing");
    const view = viewOfListing(mergeListings(listings), fit);
    room -= bytesOf(view) + 1;
    if (room < 0 && views.length > 0) break;
    views.push(view);
  }
  return views;
}

function viewOfListing(listing: Listing, fit: Fit): ListingView {
  const { url, method, name, description, categories, offers, input } = listing;
  const deal = fit.deal(listing);
  return {
    url,
    method: method ?? (input?.fields.some((field) => field.in === "body") ? "POST" : "GET"),
    name,
    description: oneLine(description, MAX_SHOWN_DESCRIPTION),
    category: categories.find((category) => fit.isAsked(category)) ?? categories[0],
    price: deal?.units === undefined ? null : formatBudget(deal.units),
    networks: [...new Set(offers.map(({ network }) => network))],
    payable: deal?.payable === true && fit.mayReach(url),
    overLimit: deal?.overLimit || undefined,
    input: input && shortened(input),
  };
}

/** Gives up what a call can best do without: what optional fields mean, those fields, then what the others mean. */
function shortened(input: InputView): InputView {
  const fields = [...input.fields];
  const tooLong = (): boolean => bytesOf(fields) > MAX_INPUT_BYTES;
  const abridge = (required: boolean): void => {
    for (const [n, field] of [...fields.entries()].reverse()) {
      if (field.required === required && tooLong()) fields[n] = { ...field, description: undefined };
    }
  };
  abridge(false);
  while (fields.length > 1 && fields.at(-1)?.required === false && tooLong()) fields.pop();
  abridge(true);
  return { ...input, fields, moreFields: (input.moreFields ?? 0) + input.fields.length - fields.length || undefined };
}

function bytesOf(value: unknown): number {
  return Buffer.byteLength(JSON.stringify(value));
}
