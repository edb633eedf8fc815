import { parseUsdc } from "../core/money.ts";
import type { Network } from "../core/networks.ts";
import type { Seller } from "./sellers.ts";

const DEFAULT_PAGE_SIZE = 100;

/** A page of `/discovery/resources`, as a Bazaar serves it. */
export function directoryPage<Row>(
  total: number,
  rowAt: (n: number) => Row,
  query: URLSearchParams,
): { x402Version: number; items: Row[]; pagination: { limit: number; offset: number; total: number } } {
  const limit = Number(query.get("limit")) || DEFAULT_PAGE_SIZE;
  const offset = Math.max(0, Number(query.get("offset")) || 0);
  const items = Array.from({ length: Math.min(limit, total - offset) }, (_, n) => rowAt(offset + n));
  return { x402Version: 2, items, pagination: { limit, offset, total } };
}

export function listingOf({ url, method, description, payTo, price, input }: Seller, network: Network): object {
  const parsed = parseUsdc(price);
  const amount = parsed.ok ? String(parsed.money.units) : undefined;
  return {
    resource: url,
    type: "http",
    x402Version: 2,
    description,
    accepts: [{ scheme: "exact", network: network.id, asset: network.usdc.address, amount, payTo }],
    extensions: { bazaar: { info: { input: { type: "http", method, ...input } } } },
  };
}
