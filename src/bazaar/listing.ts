import type { Realm } from "../core/networks.ts";
import type { InputView } from "./search-view.ts";

export interface ListedOffer {
  /** Its name where we know one, and otherwise the seller's spelling. */
  network: string;
  /** Budget units, in digits. Absent unless the asset is known to be USDC. */
  units?: string;
  /** Set if Purser can sign this offer. */
  realm?: Realm;
}

/** One endpoint as a directory describes it, with all its text capped and printable. */
export interface Listing {
  url: string;
  method?: string;
  name?: string;
  description: string;
  /** The first is the one that is shown. */
  categories: string[];
  offers: ListedOffer[];
  input?: InputView;
  /** Words from the description of its answer. They are searched, and never shown. */
  output: string;
  updatedAt: number;
  /** The directory found it not answering. */
  down?: boolean;
}

/** The same for two spellings of one URL. */
export function keyOf({ url }: Listing): string {
  return url.replace(/\/+(?=$|\?)/, "");
}

/** One listing for each method, from those of one URL. One that states no method joins the first that does. */
export function groupByMethod<T extends { listing: Listing }>(entries: readonly T[]): T[][] {
  const usual = entries.find(({ listing }) => listing.method)?.listing.method;
  const methodOf = ({ listing }: T): string | undefined => listing.method ?? usual;
  return [...new Set(entries.map(methodOf))].map((method) => entries.filter((entry) => methodOf(entry) === method));
}

/** The newest word on each network's price, and the fullest on everything else. */
export function mergeListings(listings: readonly Listing[]): Listing {
  return listings.toSorted((a, b) => b.updatedAt - a.updatedAt).reduce(merged);
}

function merged(newer: Listing, older: Listing): Listing {
  const isNew = ({ network }: ListedOffer): boolean => !newer.offers.some((offer) => offer.network === network);
  return {
    ...older,
    ...newer,
    description: older.description.length > newer.description.length ? older.description : newer.description,
    categories: [...new Set([...newer.categories, ...older.categories])],
    offers: [...newer.offers, ...older.offers.filter(isNew)],
    output: newer.output || older.output,
  };
}
