import fc from "fast-check";
import { expect, test } from "vitest";
import { readListing } from "../../src/bazaar/crawl/read-listing.ts";
import { BASE } from "../../src/core/networks.ts";
import { directory, row, searcher } from "../bazaar/directories.ts";
import { bentJson, bentText, everySwap } from "./bend.ts";
import { fuzz, taken } from "./fuzz.ts";
import { BAZAAR, PAYEE, V1 } from "./samples.ts";

const more = { extensions: { bazaar: BAZAAR }, lastUpdated: "2026-01-01T00:00:00Z", tags: ["sky"], serviceName: "Sky" };
const ROWS = [row("sky.example/:city", "Weather", {}, more), { ...V1, resource: "https://old.example/weather" }];
const json = (text) => new Response(text, { headers: { "content-type": "application/json" } });

test("a listing", () =>
  fuzz(bentJson(...ROWS), { runs: 120, also: everySwap(ROWS[0]) }, (text) => {
    const listing = readListing(JSON.parse(text));
    if (listing) expect(JSON.stringify(listing)).not.toMatch(/\\u(?:00[01]|d[89a-f])|\u202e/);
    return listing;
  }));

test("a directory's pages, through the index to a search", async () => {
  const price = { network_caip2: BASE.id, price_usd: "0.01", pay_to: PAYEE, scheme: "exact", asset: "USDC" };
  const service = {
    slug: "sky",
    base_url: "https://list.example/v1",
    name: "Weather",
    networks_caip2: [BASE.id],
    min_price_usd: 1,
  };
  const bent = fc.tuple(
    fc.array(bentJson(...ROWS), { minLength: 20, maxLength: 20 }),
    bentJson({ offset: 0, limit: 100, total: 20 }),
    bentJson({ data: [service], meta: { total: 1, total_pages: 1 } }),
    bentJson({ data: { endpoints: [{ path: "/v1/sky", method: "GET", description: "Weather", pricing: [price] }] } }),
    bentText("weather in Oslo"),
  );
  let pages = {};
  const site = await directory([], ({ pathname, searchParams }) =>
    json(
      Number(searchParams.get("offset")) > 0 || Number(searchParams.get("page")) > 1
        ? "[]"
        : (pages[pathname] ?? pages.detail),
    ),
  );
  const agent = await searcher([site], { PURSER_X402_LIST_URL: site.url });
  const plain = [ROWS.map((one) => JSON.stringify(one)), "{}", "{}", "{}"];
  await fuzz(
    bent,
    {
      runs: 2,
      also: [
        [...plain, "weather"],
        [...plain, "zzzz"],
      ],
    },
    async ([rows, paging, services, detail, query]) => {
      pages = { "/discovery/resources": `{"items":[${rows}],"pagination":${paging}}`, "/services": services, detail };
      expect(JSON.stringify(await agent.refresh())).not.toMatch(/unexpected/);
      const found = await agent.search(query, { limit: 50 });
      return taken(found) && found.results.length > 0;
    },
  );
});
