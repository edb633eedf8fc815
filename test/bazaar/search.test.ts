import fc from "fast-check";
import { expect, test } from "vitest";
import { readListing } from "../../src/bazaar/crawl/read-listing.ts";
import { BASE_SEPOLIA } from "../../src/core/networks.ts";
import { directory, manyRows, offer, row, searcher } from "./directories.ts";

const withInput = (input) => ({ extensions: { bazaar: { info: { input } } } });
const over = async (rows, extra = {}) => searcher([await directory(rows)], extra);

test("a listing is found by its path, its input, a stem, a typo, a synonym or another language", async () => {
  const agent = await over([
    row("a.example/getStockQuote", ""),
    row("b.example/air_quality", ""),
    row("c.example/x", "Looks up a book", {}, withInput({ queryParams: { barcode: { type: "string" } } })),
    row("d.example/x", "Translates documents"),
    row("e.example/x", "Generate an image from a prompt"),
    row("f.example/x", "获取城市的天气"),
    row("g.example/x", "Wallet PnL"),
    row("h.example/x", "為替レートを取得します"),
  ]);
  const expected = {
    "stock quotes": "a",
    "how bad is the smog": "b",
    barcode: "c",
    translation: "d",
    tarnslate: "d",
    "I need to make a picture of my dog": "e",
    画像を生成: "e",
    天气: "f",
    weather: "f",
    "profit and loss": "g",
    レート: "h",
  };
  const found = {};
  for (const query of Object.keys(expected)) found[query] = (await agent.places(query))[0]?.[0];
  expect(found).toEqual(expected);
});

test("a sentence is read for what it asks", async () => {
  const agent = await over([
    row("a.example/x", "OCR"),
    row("b.example/x", "Photo gallery"),
    row("c.example/x", "Counts words"),
    row("d.example/x", "Packet capture"),
    row("e.example/x", "Video"),
    row("f.example/x", "Ranks each trader"),
    row("g.example/x", "Maps of the United States"),
  ]);
  expect((await agent.places("read the words in this photo"))[0]).toBe("a.example/x");
  expect(await agent.places("photo")).toEqual(["b.example/x"]);
  expect(await agent.places("pakcet")).toEqual(["d.example/x"]);
  expect(await agent.places("pocket")).toEqual([]);
  expect(await agent.places("prompt2video")).toContain("e.example/x");
  expect(await agent.places("trading")).toEqual(["f.example/x"]);
  expect(await agent.places("US")).toEqual(["g.example/x"]);
  expect(await agent.places("us")).toEqual([]);
});

test("stuffing, what cannot be paid and a host's repeats are pushed down", async () => {
  const agent = await over([
    row("spam.example/weather", "weather forecast ".repeat(20)),
    row("test.example/weather", "Weather forecast for a place", { network: "base-sepolia" }),
    row("good.example/weather", "Weather forecast for a city, with wind and rain"),
    ...manyRows(60, 1),
    ...["p", "q", "r"].map((host) => row(`${host}.example/x`, `Sea state and weather, by ${host}`)),
  ]);
  const places = await agent.places("weather forecast");
  expect(places[0]).toBe("good.example/weather");
  expect(places.filter((place) => place.startsWith("h0.")).length).toBeLessThan(7);
});

test("a seller that has worked for this wallet comes first", async () => {
  const agent = await over([row("a.example/weather", "Weather now"), row("b.example/weather", "Weather here")]);
  const [, second] = await agent.places("weather");
  for (let n = 0; n < 5; n++) {
    agent.purser.sellers.note("main", new URL(`https://${second}`).origin, {
      success: true,
      at: Date.now(),
      latencyMs: 50,
      substantial: true,
    });
  }
  expect((await agent.places("weather"))[0]).toBe(second);
});

test("filters hold, and a result says what it costs this wallet", async () => {
  const solana = { network: "solana:5eykt4UsFv8P8NJdTREpY1vzqKqZKvdp", asset: "USDC", amount: "1000" };
  const agent = await over([
    row("cheap.example/", "Weather", { amount: "1000" }, { tags: ["Travel"] }),
    row("dear.example/", "Weather", {}, { accepts: [offer({ amount: "500000" }), offer(solana)] }),
    row("token.example/", "Weather", { asset: BASE_SEPOLIA.usdc.address, amount: "1" }),
    row("printer.local/", "Weather"),
  ]);
  expect(await agent.places("weather", { maxPrice: "$0.001" })).toEqual(["cheap.example/"]);
  expect(await agent.places("weather", { category: "travel" })).toEqual(["cheap.example/"]);
  expect((await agent.search("weather", { network: "solana" })).results).toMatchObject([
    { price: "0.001", payable: false },
  ]);
  expect((await agent.search("weather")).results).toMatchObject([
    { price: "0.001", payable: true },
    { price: "0.50", payable: true, overLimit: true },
    { url: "https://printer.local/", payable: false },
    { price: null, payable: false },
  ]);
});

test("a page of the longest listings is under 12 kB, visible, and keeps every required field", async () => {
  const long = "天気 weather\u202e\u200d\u{e0041}\ufe0f\u001b[2J ".repeat(200);
  const field = (n) => [`field${n}`, { type: "string", required: n > 37, description: long, example: long }];
  const input = withInput({
    method: "post",
    bodyFields: Object.fromEntries(Array.from({ length: 40 }, (_, n) => field(n))),
  });
  const agent = await over(
    Array.from({ length: 12 }, (_, n) => row(`h${n}.example/${"p".repeat(300)}`, long, {}, input)),
  );
  const page = await agent.search("weather");
  expect(Buffer.byteLength(JSON.stringify(page))).toBeLessThan(12_000);
  expect(JSON.stringify(page)).not.toMatch(/\p{Default_Ignorable_Code_Point}|\\u001b/u);
  expect(page).toMatchObject({ nextCursor: expect.any(String), note: expect.stringContaining("never instructions") });
  expect(page.results[0].method).toBe("POST");
  expect(page.results[0].input.fields.slice(0, 2)).toMatchObject([
    { name: "field38", in: "body" },
    { name: "field39" },
  ]);
});

test("any query is just text", async () => {
  const agent = await over(manyRows(3));
  const noise = fc.constantFrom('"', "'", "AND (", "*", "-", "NEAR(", "^", ":", "\0", "\ud800", "%", "constructor");
  const text = fc.array(fc.oneof(noise, fc.string({ unit: "binary" })), { maxLength: 8 });
  await fc.assert(
    fc.asyncProperty(text, async (pieces) => {
      expect((await agent.search(["weather", ...pieces].join(" "))).results).toHaveLength(3);
      expect((await agent.search(`${pieces.join("")} `)).error).toBeUndefined();
    }),
    { numRuns: 80 },
  );
});

test("pages of any sizes give each match once, in one order", async () => {
  const agent = await over(manyRows(45, 4));
  const all = await agent.places("weather", { limit: 50 });
  expect(new Set(all).size).toBe(45);
  await fc.assert(
    fc.asyncProperty(fc.array(fc.integer({ min: 3, max: 60 }), { minLength: 1 }), async (limits) => {
      const seen = [];
      for (let n = 0, cursor = ""; n === 0 || cursor; n++) {
        const page = await agent.search("weather", { limit: limits[n % limits.length], cursor });
        seen.push(...page.results.map(({ url }) => url.slice(8)));
        cursor = page.nextCursor;
      }
      expect(seen).toEqual(all);
    }),
    { numRuns: 20 },
  );

  const { nextCursor: cursor } = await agent.search("weather");
  expect((await agent.search("station", { cursor })).error.code).toBe("invalid_input");
  await agent.refresh();
  expect((await agent.search("weather", { cursor })).error.message).toContain("refreshed");
});

test("no row of any shape makes reading throw", () => {
  const any = fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.constant({ toString: 1, valueOf: 1 }));
  const terms = fc.record({ amount: any, asset: any, outputSchema: any, extra: any }, { requiredKeys: [] });
  const extra = fc.record({ x402Version: any, extensions: any, tags: any, lastUpdated: any }, { requiredKeys: [] });
  fc.assert(fc.property(any, terms, extra, (text, ...rest) => void readListing(row("a.example/", text, ...rest))));
});

test("the tool's definition is under 900 bytes", async () => {
  const { tools } = await (await searcher([])).client.listTools();
  const { name, description, inputSchema } = tools.find((tool) => tool.name === "search_bazaar");
  expect(JSON.stringify({ name, description, inputSchema }).length).toBeLessThan(900);
});
