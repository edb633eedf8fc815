import type { Money } from "../../core/money.ts";
import type { About } from "../challenge.ts";
import { fold, foldPath } from "../target.ts";

export const ONE_SEGMENT = /^(?:\*|:\w+|\{\w+\})$/;

/** A price of nothing is free. */
export interface Entry extends About {
  price?: Money;
}

export interface Route extends Entry {
  /** Any method, if there is none. */
  method?: string;
  /** Without the `*` of an open route. */
  segments: string[];
  /** It also covers everything below it. */
  open: boolean;
  /** Prices by JSON-RPC method or by MCP tool. A name may have `*` in it. */
  calls?: { of: "rpc" | "tools"; prices: Map<string, Entry> };
}

/**
 * Every route that an upstream could take the request for: as it is spelt, as a forgiving server reads it, and for
 * HEAD also as GET. Nobody knows which it will be, so the dearest counts. Undefined stands for a reading with no route.
 */
export function readingsOf(
  routes: readonly Route[],
  method: string,
  segments: readonly string[],
): (Route | undefined)[] {
  const folded = foldPath(segments);
  const found = (method === "HEAD" ? [["HEAD", "GET"], ["GET"]] : [[method]]).flatMap((methods) => {
    const usable = routes.filter((route) => !route.method || methods.includes(route.method));
    return [
      usable.find((route) => covers(route.segments, route.open, segments)),
      usable.find((route) => covers(foldPath(route.segments), route.open, folded)),
    ];
  });
  return [...new Set(found)];
}

function covers(pattern: readonly string[], open: boolean, segments: readonly string[]): boolean {
  if (open ? segments.length < pattern.length : segments.length !== pattern.length) return false;
  return pattern.every((part, at) => part === segments[at] || (ONE_SEGMENT.test(part) && segments[at] !== ""));
}

/** Sorts the route that says most first: a name before a placeholder before `*`, and then one that names its method. */
export function bySpecificity(a: Route, b: Route): number {
  const rank = ({ segments, open, method }: Route): string =>
    `${foldPath(segments)
      .map((part) => (ONE_SEGMENT.test(part) ? "b" : "a"))
      .join("")}${open ? "d" : "c"}${method === "HEAD" ? "a" : method ? "b" : "c"}`;
  return rank(a) < rank(b) ? -1 : Number(rank(a) > rank(b));
}

/** As `readingsOf`, for the name of a JSON-RPC method or a tool. An exact name comes first, then the longest pattern. */
export function entriesFor(prices: ReadonlyMap<string, Entry>, name: string): (Entry | undefined)[] {
  const weight = (pattern: string): number =>
    pattern.includes("*") ? pattern.replaceAll("*", "").length : Number.MAX_SAFE_INTEGER;
  const ranked = [...prices].sort(([a], [b]) => weight(b) - weight(a));
  return [(text: string) => text, fold].map((read) => ranked.find(([pattern]) => fits(read(pattern), read(name)))?.[1]);
}

/** By search and not by a regular expression, which a stranger's name could make backtrack. */
function fits(pattern: string, name: string): boolean {
  const [first = "", ...rest] = pattern.split("*");
  const last = rest.pop();
  if (last === undefined) return name === first;
  let at = name.startsWith(first) ? first.length : -1;
  for (const part of rest) at = at < 0 || !name.includes(part, at) ? -1 : name.indexOf(part, at) + part.length;
  return at >= 0 && name.length - last.length >= at && name.endsWith(last);
}
