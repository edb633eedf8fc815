import { getNodeValue, type Node } from "jsonc-parser";
import { quoted } from "../../config/bad-config.ts";
import { readKeys, type Source, typedIn } from "../../config/config-keys.ts";
import { parseSavedJson, readSavedFile } from "../../config/saved-json.ts";
import { accept, type Refusal, type Result, refuse } from "../../core/errors.ts";
import type { JsonObject } from "../../core/json.ts";
import { oneLine } from "../../core/text.ts";
import { MAX_DESCRIPTION_LENGTH, MAX_INPUT_LENGTH } from "../challenge.ts";
import { fold, foldPath, readTarget } from "../target.ts";
import { readPrice } from "./read-price.ts";
import { bySpecificity, type Entry, ONE_SEGMENT, type Route } from "./routes.ts";

const MAX_ENTRIES = 1000;
const ENTRY_KEYS = ["price", "description", "input", "example"];
const CALL_KEYS = ["rpc", "tools"] as const;
const ROUTE_NAME = /^(?:(GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS)\s+)?(\/[^?#]*|\*)$/i;
const FIX = "Correct it and start again.";

/** `price` is for whatever has no other. Without one, that is not served. */
export interface PriceList extends Entry {
  /** The most specific first. */
  routes: Route[];
}

export function readPriceList(path: string): Result<PriceList> {
  const bytes = readSavedFile(path);
  if (bytes.ok && !bytes.value) return mistake(`${path} does not exist.`);
  const saved = bytes.ok ? parseSavedJson(bytes.value ?? Buffer.alloc(0), path) : bytes;
  const list = saved.ok ? readList({ path, text: saved.value.text }, saved.value.root) : saved;
  // The advice of the shared readers is for a wallet that has stopped paying.
  return list.ok ? list : mistake(list.error.message);
}

function mistake(message: string): Refusal {
  return refuse("bad_config", { message, next: FIX });
}

function readList(source: Source, root: Node): Result<PriceList> {
  const keys = readKeys(root, source.path, [...ENTRY_KEYS, "routes"]);
  if (!keys.ok) return keys;
  const entry = readEntry(source, keys.value, "The default");
  if (!entry.ok) return entry;
  const named = namedIn(source, keys.value.get("routes"), '"routes"');
  if (!named.ok) return named;

  const routes = new Map<string, Route>();
  for (const [name, node] of named.value) {
    const route = readRoute(source, name, node);
    if (!route.ok) return route;
    const { method, segments, open } = route.value;
    const identity = JSON.stringify([method, foldPath(segments).map((part) => part.replace(ONE_SEGMENT, "*")), open]);
    if (routes.has(identity)) return mistake(`${source.path} prices the route ${shown(name)} twice.`);
    routes.set(identity, route.value);
  }
  return accept({ ...entry.value, routes: [...routes.values()].sort(bySpecificity) });
}

function readRoute(source: Source, name: string, node: Node): Result<Route> {
  const [, method, path = ""] = name.match(ROUTE_NAME) ?? [];
  const target = readTarget(
    path === "*" ? "/*" : path.replace(/[^!-~]+/g, (text) => Buffer.from(text).toString("hex").replace(/../g, "%$&")),
  );
  if (!target.ok || target.value.segments.some((part) => part !== "*" && part.includes("*"))) {
    return mistake(
      `${shown(name)} in ${source.path} is not a route, such as "/weather", "POST /users/:id" or "/files/*". A * stands for whole segments.`,
    );
  }
  const open = target.value.segments.at(-1) === "*";
  const place = {
    method: method?.toUpperCase(),
    open,
    segments: target.value.segments.slice(0, open ? -1 : undefined),
  };

  const keys = keysOf(source, node, [...ENTRY_KEYS, ...CALL_KEYS]);
  if (!keys.ok) return keys;
  const entry = readEntry(source, keys.value, shown(name));
  if (!entry.ok) return entry;
  const [of, other] = CALL_KEYS.filter((key) => keys.value.has(key));
  if (other) return mistake(`${shown(name)} in ${source.path} has both "rpc" and "tools".`);
  if (!of) return entry.value.price ? accept({ ...place, ...entry.value }) : noPrice(source, name);

  const prices = readCalls(source, keys.value.get(of), `"${of}" of ${shown(name)}`);
  // A JSON-RPC server may take its calls by any method, so the route covers them all.
  return prices.ok
    ? accept({ ...place, ...entry.value, method: undefined, calls: { of, prices: prices.value } })
    : prices;
}

function readCalls(source: Source, object: Node | undefined, what: string): Result<Map<string, Entry>> {
  const named = namedIn(source, object, what);
  if (!named.ok) return named;
  const prices = new Map<string, Entry>();
  const seen = new Set<string>();
  for (const [name, node] of named.value) {
    if (seen.has(fold(name))) return mistake(`${source.path} prices ${shown(name)} twice.`);
    seen.add(fold(name));
    const keys = keysOf(source, node, ENTRY_KEYS);
    const entry = keys.ok ? readEntry(source, keys.value, shown(name)) : keys;
    if (!entry.ok) return entry;
    if (!entry.value.price) return noPrice(source, name);
    prices.set(name, entry.value);
  }
  return accept(prices);
}

function namedIn({ path }: Source, object: Node | undefined, what: string): Result<[string, Node][]> {
  if (object && object.type !== "object") return mistake(`${what} in ${path} must be an object, in { and }.`);
  const properties = object?.children ?? [];
  if (properties.length > MAX_ENTRIES) return mistake(`${what} in ${path} has more than ${MAX_ENTRIES} entries.`);
  return accept(
    properties.flatMap(({ children: [key, value] = [] }) => (value ? [[String(key?.value).trim(), value]] : [])),
  );
}

/** A bare price stands for an object that has only that. */
function keysOf({ path }: Source, node: Node, known: readonly string[]): Result<Map<string, Node>> {
  return node.type === "object" ? readKeys(node, path, known) : accept(new Map([["price", node]]));
}

function readEntry(source: Source, keys: Map<string, Node>, name: string): Result<Entry> {
  const wrong = (what: string): Refusal => mistake(`${name} in ${source.path}: ${what}.`);
  const [priced, described, ...objects] = ENTRY_KEYS.map((key) => keys.get(key));
  const typed = priced && typedIn(source, priced);
  const price = typed === undefined ? undefined : readPrice(typed);
  if (price && !price.ok) return wrong(`the price ${quoted(typed ?? "")} ${price.why}`);
  if (described && (described.type !== "string" || described.value.length > MAX_DESCRIPTION_LENGTH)) {
    return wrong(`the description must be text of up to ${MAX_DESCRIPTION_LENGTH} characters`);
  }
  if (objects.some((node) => node && node.type !== "object")) return wrong('"input" and "example" must be objects');
  const json = objects.map((node) => node && JSON.stringify(getNodeValue(node)));
  if (json.join("").length > MAX_INPUT_LENGTH)
    return wrong(`"input" and "example" are over ${MAX_INPUT_LENGTH} characters`);
  const [input, example] = json.map((text): JsonObject | undefined => (text ? JSON.parse(text) : undefined));
  return accept({ price: price?.money, description: described?.value.trim(), input, example });
}

function noPrice({ path }: Source, name: string): Refusal {
  return mistake(`${shown(name)} in ${path} has no price. Give an amount, or "free".`);
}

function shown(name: string): string {
  return `"${oneLine(name, 80)}"`;
}
