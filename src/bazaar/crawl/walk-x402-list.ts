import { accept, type Result } from "../../core/errors.ts";
import { isObject, type JsonObject } from "../../core/json.ts";
import { parseUsdc, USDC } from "../../core/money.ts";
import { listedNetwork } from "../listed-networks.ts";
import type { Listing } from "../listing.ts";
import { countOf } from "./count-of.ts";
import type { Directory, Visit } from "./directory.ts";
import { crawlFailure } from "./fetch-page.ts";
import { listedText } from "./listed-text.ts";
import { readListing } from "./read-listing.ts";

const PAGE_SIZE = 100;
const MAX_ENDPOINTS = 500;
const MAX_SLUG_LENGTH = 200;
const MAX_PART_LENGTH = 400;
/** A summary may name no payee. This stands in while its price is judged, and is not kept. */
const ANY_PAYEE = `0x${"11".repeat(20)}`;

/** A page names services, and only each service's own page has the endpoints that an agent can call. */
export async function walkX402List({ url }: Directory, visit: Visit): Promise<Result<unknown>> {
  let done = 0;
  for (let page = 1; !visit.full(); page++) {
    const read = await visit.page("/services", { page, per_page: PAGE_SIZE }, async (json) =>
      isObject(json) && Array.isArray(json.data)
        ? accept({ services: json.data as unknown[], meta: isObject(json.meta) ? json.meta : {} })
        : crawlFailure("http_error", `${url.origin} sent a page with no list of services.`),
    );
    if (!read.ok) return read;
    const { services, meta } = read.value;
    const before = visit.counts();
    for (const service of services) {
      const stored = await storeService(isObject(service) ? service : {}, visit);
      if (!stored.ok) return stored;
      visit.progress(++done, countOf(meta.total));
    }
    const last = countOf(meta.total_pages);
    if (services.length === 0 || (last === undefined ? visit.counts().kept === before.kept : page >= last)) break;
  }
  return accept(undefined);
}

async function storeService(service: JsonObject, visit: Visit): Promise<Result<unknown>> {
  const keep = async (endpoints: readonly unknown[]): Promise<Result<unknown>> =>
    accept(await visit.keep(endpoints, (endpoint) => listingOf(service, endpoint)));
  const slug = listedText(service.slug, MAX_SLUG_LENGTH);
  if (!/\w/.test(slug) || typeof service.base_url !== "string") return keep([{}]);

  const detailed = await visit.page(`/services/${encodeURIComponent(slug)}`, {}, (json) => {
    const detail = isObject(json) && isObject(json.data) ? json.data : json;
    const endpoints: unknown[] = isObject(detail) && Array.isArray(detail.endpoints) ? detail.endpoints : [];
    const active = endpoints.filter((endpoint) => !isObject(endpoint) || endpoint.is_active !== false);
    return keep(endpoints.length > 0 ? active.slice(0, MAX_ENDPOINTS) : [{}]);
  });
  return !detailed.ok && ["http_error", "too_large"].includes(detailed.error.code) ? keep([{}]) : detailed;
}

function listingOf(service: JsonObject, endpoint: unknown): Listing | undefined {
  if (!isObject(endpoint) || typeof service.base_url !== "string") return undefined;
  const pricing = Array.isArray(endpoint.pricing) ? endpoint.pricing.filter(isObject) : [];
  const networks: unknown[] = Array.isArray(service.networks_caip2) ? service.networks_caip2 : [];
  const summary = networks.map((network) => ({ network, price_usd: service.min_price_usd }));
  const parts = [endpoint.description, service.description].map((part) => listedText(part, MAX_PART_LENGTH));
  const listing = readListing({
    resource: urlOf(service.base_url, endpoint.path),
    name: service.name,
    description: [...new Set(parts)].filter(Boolean).join(" — "),
    category: service.category,
    method: endpoint.method,
    accepts: (pricing.length > 0 ? pricing : summary).map((price) => offerOf(price, service)),
  });
  return listing && { ...listing, down: service.status === "offline" || undefined };
}

function urlOf(base: string, path: unknown): string {
  if (typeof path !== "string") return base;
  if (/^https?:\/\//i.test(path)) return path;
  const [root, route] = [base.replace(/\/$/, ""), `/${path.replace(/^\//, "")}`];
  const prefix = URL.canParse(root) ? new URL(root).pathname : "/";
  return prefix !== "/" && `${route}/`.startsWith(`${prefix}/`) ? root + route.slice(prefix.length) : root + route;
}

function offerOf(price: JsonObject, service: JsonObject): JsonObject {
  const spellings = [price.network_caip2, price.network].filter((network) => typeof network === "string");
  const stated = price.price_usd;
  const dollars = typeof stated === "string" || typeof stated === "number" ? parseUsdc(stated) : undefined;
  const network = spellings[0] ?? [service.networks_caip2].flat()[0];
  const asset = price.asset_address ?? price.asset ?? "USDC";
  const { decimals = USDC.decimals } = listedNetwork(typeof network === "string" ? network : "");
  const scale = 10n ** BigInt(decimals - USDC.decimals);
  return {
    scheme: price.scheme ?? "exact",
    network,
    asset,
    amount: dollars?.ok ? String(dollars.money.units * scale) : (price.amount ?? price.price),
    payTo: price.pay_to ?? ANY_PAYEE,
  };
}
