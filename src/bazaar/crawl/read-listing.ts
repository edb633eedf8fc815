import { isObject, type JsonObject, nestsTooDeeply } from "../../core/json.ts";
import { readInput } from "../../protocols/x402/input.ts";
import type { Listing } from "../listing.ts";
import { countOf } from "./count-of.ts";
import { listedInput } from "./listed-input.ts";
import { listedOffers } from "./listed-offers.ts";
import { firstText, listedText } from "./listed-text.ts";

const MAX_LISTED_URL_LENGTH = 1000;
const MAX_DESCRIPTION_LENGTH = 800;
const MAX_NAME_LENGTH = 80;
const MAX_CATEGORY_LENGTH = 40;
const MAX_CATEGORIES = 8;
const MAX_OUTPUT_LENGTH = 240;
const MAX_OUTPUT_DEPTH = 5;
const METHODS = new Set(["GET", "POST", "PUT", "PATCH", "DELETE"]);
const SCHEMA_WORDS = new Set(["type", "properties", "items", "example", "schema", "required", "description", "format"]);

/** One row of a Bazaar, in v1 or v2 form. Undefined if it has no usable URL or no offer. */
export function readListing(row: unknown): Listing | undefined {
  if (!isObject(row) || !Array.isArray(row.accepts) || nestsTooDeeply(row)) return undefined;
  const resource = objectOr(row.resource);
  const first = objectOr(row.accepts[0]);
  const url = usableUrl([row.resource, resource.url, row.url].find((value) => typeof value === "string"));
  const offers = listedOffers(row.accepts, countOf(row.x402Version) ?? 1);
  if (!url || offers.length === 0) return undefined;

  const extensions = objectOr(row.extensions ?? first.extensions);
  const bazaar = objectOr(extensions.bazaar);
  const input = readInput({ extensions, offers: row.accepts });
  const holders = [row, resource, objectOr(row.metadata), ...row.accepts.slice(0, 3).map(objectOr), bazaar];
  const all = (...names: string[]): unknown[] => names.flatMap((name) => holders.map((holder) => holder[name]));
  const method = input?.method ?? firstText(all("method"), MAX_CATEGORY_LENGTH)?.toUpperCase();
  const categories = all("category", "categories", "tags").flat().slice(0, 100);
  const output = objectOr(bazaar.info).output ?? objectOr(first.outputSchema).output;
  return {
    url: url.href,
    method: method && METHODS.has(method) ? method : undefined,
    name: firstText([...all("serviceName", "name"), objectOr(first.extra).serviceName], MAX_NAME_LENGTH),
    description: firstText(all("description"), MAX_DESCRIPTION_LENGTH) ?? "",
    categories: [...new Set(categories.map((category) => listedText(category, MAX_CATEGORY_LENGTH)))]
      .filter(Boolean)
      .slice(0, MAX_CATEGORIES),
    offers,
    input: listedInput(url, input),
    output: listedText([...new Set(namesIn(output, MAX_OUTPUT_DEPTH))].join(" "), MAX_OUTPUT_LENGTH),
    updatedAt: timeOf(row.lastUpdated),
  };
}

function usableUrl(text: unknown): URL | undefined {
  if (typeof text !== "string" || !URL.canParse(text)) return undefined;
  const url = new URL(text);
  url.hash = "";
  const plain = /^https?:$/.test(url.protocol) && !url.username && !url.password;
  return plain && url.href.length <= MAX_LISTED_URL_LENGTH ? url : undefined;
}

function namesIn(value: unknown, depth: number): string[] {
  if (Array.isArray(value)) return namesIn(value[0], depth);
  if (depth === 0 || !isObject(value)) return [];
  return Object.entries(value).flatMap(([name, inner]) => [
    ...(SCHEMA_WORDS.has(name) ? [] : [name]),
    ...namesIn(inner, depth - 1),
  ]);
}

function timeOf(value: unknown): number {
  return (typeof value === "number" ? value * 1000 : typeof value === "string" && Date.parse(value)) || 0;
}

function objectOr(value: unknown): JsonObject {
  return isObject(value) ? value : {};
}
