import { isoTime } from "../../core/clock.ts";
import type { JsonObject } from "../../core/json.ts";
import { challengeFor } from "../challenge.ts";
import type { PriceList } from "../prices/price-list.ts";
import type { Entry, Route } from "../prices/routes.ts";
import type { Till } from "../till.ts";

const DEFAULT_PAGE = 100;
const MAX_PAGE = 1000;

type Item = Entry & { path: string; method: string; tool?: string };

/** The paywall's own Bazaar: whatever has a price and a name that a buyer could call. */
export async function discoveryPage(
  till: Till,
  list: PriceList,
  base: string,
  query: string,
  startedAt: number,
): Promise<JsonObject> {
  const asked = (name: string, usual: number): number =>
    Number(new URLSearchParams(query).get(name)?.match(/^\d{1,9}$/)?.[0] ?? usual);
  const [limit, offset] = [Math.min(asked("limit", DEFAULT_PAGE), MAX_PAGE), asked("offset", 0)];
  const hasRoot = list.routes.some(({ segments }) => segments.join("") === "");
  const routes = hasRoot ? list.routes : [...list.routes, { ...list, segments: [], open: true }];
  const all = routes.flatMap(itemsOf).flatMap(({ price, ...item }) => (price?.units ? [{ ...item, price }] : []));

  const rows = all.slice(offset, offset + limit).map(async (item) => {
    const [url, description] = [base + item.path, item.description ?? list.description];
    const { accepts, extensions } = await challengeFor(till, { ...item, url, description });
    const type = item.tool === undefined ? "http" : "mcp";
    return { resource: url, type, x402Version: 2, description, accepts, extensions, lastUpdated: isoTime(startedAt) };
  });
  return { x402Version: 2, items: await Promise.all(rows), pagination: { limit, offset, total: all.length } };
}

function itemsOf(route: Route): Item[] {
  const { segments, calls, method = "GET" } = route;
  const path = `/${segments.map((part) => (part === "*" ? ":id" : encodeURI(part))).join("/")}`;
  if (!calls) return [{ ...route, path, method }];
  return [...calls.prices]
    .filter(([name]) => calls.of === "rpc" || !name.includes("*"))
    .map(([name, entry]) => {
      const description = entry.description ?? route.description;
      if (calls.of === "tools") return { ...entry, description, path, method: "POST", tool: name };
      const example = entry.example ?? { jsonrpc: "2.0", id: 1, method: name };
      return { ...entry, example, description, path, method: "POST" };
    });
}
