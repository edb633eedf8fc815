import { existsSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { STALE_AFTER_MS } from "../../src/bazaar/index/index-state.ts";
import { BASE } from "../../src/core/networks.ts";
import { tryLock } from "../../src/store/file-lock.ts";
import { agentProcess, command } from "../support/agents.ts";
import { gate } from "../support/sellers.ts";
import { directory, manyRows, offer, row, searcher, snapping } from "./directories.ts";

const status = (code, headers = {}) => new Response("no", { status: code, headers });
const offsetOf = (url) => Number(url.searchParams.get("offset"));
const hangingAfter = (size, opened) => async (url, self) => {
  if (offsetOf(url) > 0) await opened;
  return snapping(size)(url, self);
};

describe("paging", () => {
  test.each([
    ["caps the limit and snaps the offset", snapping(20)],
    ["gives no total", (url, { rows }) => ({ resources: rows.slice(offsetOf(url), offsetOf(url) + 20) })],
    ["ignores the offset", (_url, { rows }) => ({ items: rows })],
    [
      "shifts while it is read",
      (url, self) => {
        if (self.requests.length === 2) self.rows.unshift(self.rows.pop());
        return snapping(20)(url, self);
      },
    ],
  ])("a directory that %s is read whole", async (_quirk, script) => {
    const bazaar = await directory(manyRows(53), script);
    expect(await (await searcher([bazaar])).search("weather")).toMatchObject({ indexed: 53, partial: false });
    expect(bazaar.requests.length).toBeLessThan(6);
  });

  test("a 429 is waited out, but not for an hour", async () => {
    const polite = await directory(manyRows(2), (_url, { requests }) =>
      requests.length === 1 ? status(429, { "retry-after": "0.3" }) : undefined,
    );
    const closed = await directory([], () => status(429, { "retry-after": "3600" }));
    const start = performance.now();
    const reports = await (await searcher([polite, closed])).refresh();
    expect(performance.now() - start).toBeGreaterThan(290);
    expect(reports).toMatchObject([{ listings: 2 }, { error: { code: "rate_limited" } }]);
    expect(closed.requests).toHaveLength(1);
  });
});

test("malformed rows are counted, and duplicates are merged", async () => {
  const bad = [null, 7, {}, row("a.example/x", "", {}, { accepts: [] }), { resource: "ftp://a", accepts: [offer()] }];
  const one = await directory([...bad, row("a.example/w", "Weather")]);
  const other = await directory([{ url: "https://A.example/w/", accepts: [offer({ network: "solana" })] }]);
  const agent = await searcher([one, other]);
  expect((await agent.refresh()).map(({ skipped }) => skipped)).toEqual([5, 0]);
  const { indexed, results } = await agent.search("weather");
  expect([indexed, results[0].networks.toSorted(), results[0].price]).toEqual([1, ["base", "solana"], "0.01"]);
});

test("x402-list gives each endpoint, or the service if it has no page", async () => {
  const service = (slug) => ({
    slug,
    name: slug,
    description: "Tide tables",
    base_url: `https://${slug}.example`,
    category: "Data",
    min_price_usd: 0.002,
    networks_caip2: [BASE.id],
  });
  const endpoint = { method: "POST", path: "/tides", pricing: [{ network: BASE.id, price_usd: "0.03" }] };
  const list = await directory([], ({ pathname, searchParams }) => {
    if (pathname === "/services") return { data: [service(`s${searchParams.get("page")}`)], meta: { total_pages: 2 } };
    return pathname === "/services/s1" ? { data: { endpoints: [endpoint] } } : status(404);
  });
  const { results } = await (await searcher([], { PURSER_X402_LIST_URL: list.url })).search("tides", {
    category: "data",
  });
  expect(results).toMatchObject([
    { url: "https://s1.example/tides", method: "POST", price: "0.03", payable: true },
    { url: "https://s2.example/", method: "GET", price: "0.002", payable: true },
  ]);
});

test("a directory that fails halfway keeps its old listings, while another is refreshed", async () => {
  const [failing, sound] = [await directory([row("old.example/", "Weather")]), await directory(manyRows(1))];
  const agent = await searcher([failing, sound]);
  await agent.refresh();
  failing.rows = manyRows(9);
  failing.script = (url, self) => (offsetOf(url) > 0 ? status(403) : snapping(5)(url, self));
  sound.rows = [row("new.example/", "Weather")];
  await agent.refresh();
  expect((await agent.places("weather")).toSorted()).toEqual(["new.example/", "old.example/"]);
  expect((await agent.search("weather")).note).toContain("answered 403");
});

test("nothing is read at start or offline, and a stale index answers while it is refreshed", async () => {
  let now = Date.now();
  const [bazaar, slow] = [await directory(manyRows(1)), gate()];
  const agent = await searcher([bazaar], {}, { clock: () => now });
  const offline = await searcher([bazaar], { ...agent.environment, PURSER_OFFLINE: "1" }, { clock: () => now });
  expect(await offline.search("weather")).toMatchObject({ results: [], indexedAt: null, partial: true });
  expect([bazaar.requests, existsSync(agent.environment.PURSER_HOME)]).toEqual([[], false]);

  await agent.search("weather");
  now += STALE_AFTER_MS + 1;
  expect([(await offline.search("weather")).indexed, bazaar.requests.length]).toEqual([1, 1]);
  Object.assign(bazaar, { rows: manyRows(3), script: () => slow.opened.then(() => undefined) });
  expect((await agent.search("weather")).indexed).toBe(1);
  slow.open();
  await expect.poll(async () => (await offline.search("weather")).indexed).toBe(3);
  expect(readdirSync(agent.environment.PURSER_HOME)).toEqual(["cache"]);
});

test("two sessions that share a home make one crawl", async () => {
  const bazaar = await directory(manyRows(3));
  const one = await searcher([bazaar]);
  const other = await searcher([bazaar], one.environment);
  const pages = await Promise.all([one, other, one].map(({ search }) => search("weather")));
  expect([pages.map(({ indexed }) => indexed), bazaar.requests.length]).toEqual([[3, 3, 3], 1]);
});

test("an index that is deleted, damaged or of other directories is rebuilt", async () => {
  const agent = await searcher([await directory(manyRows(3))]);
  const cache = join(agent.environment.PURSER_HOME, "cache");
  const files = () => readdirSync(cache).map((name) => join(cache, name));
  const harms = [
    () => {},
    () => rmSync(cache, { recursive: true }),
    () => rmSync(files().find((path) => path.endsWith(".db"))),
    () => {
      const path = files().find((file) => file.endsWith(".db"));
      for (const file of files()) rmSync(file);
      writeFileSync(path, "rubbish".repeat(999));
    },
  ];
  for (const harm of harms) {
    harm();
    expect((await agent.search("weather")).results).toHaveLength(3);
  }
  expect(files().filter((path) => statSync(path).mode & 0o077)).toEqual([]);
  const moved = await searcher([await directory(manyRows(1))], { PURSER_HOME: agent.environment.PURSER_HOME });
  expect((await moved.search("weather")).indexed).toBe(1);
});

test("the first search answers in time from what it has, and closing ends the crawl at once", async () => {
  const bazaar = await directory(manyRows(9), hangingAfter(5, gate().opened));
  const agent = await searcher([bazaar], {}, { deadlineMs: 100 });
  expect(await agent.search("weather")).toMatchObject({ partial: true, note: expect.stringContaining("partial") });
  await expect.poll(() => agent.search("weather"), { timeout: 5000 }).toMatchObject({ indexed: 5, partial: true });

  await agent.purser.close();
  const lock = join(agent.environment.PURSER_HOME, "cache", "crawl.lock");
  await expect.poll(() => (tryLock(lock) ?? (() => "held"))()).not.toBe("held");
  expect(bazaar.requests).toHaveLength(2);
});

test("after a killed crawl, the command refreshes, reports and exits by the outcome", async () => {
  const bazaar = await directory([...manyRows(9), null], hangingAfter(5, gate().opened));
  const { environment } = await searcher([bazaar]);
  const killed = await agentProcess(environment);
  killed.call("search_bazaar", { query: "weather" }).catch(() => {});
  await expect.poll(() => bazaar.requests.length, { timeout: 10_000 }).toBe(2);
  await killed.kill();

  bazaar.script = snapping(5);
  const refreshed = await command(["search", "--refresh", "--json"], environment);
  expect(refreshed).toMatchObject({ code: 0, json: { indexed: 9, skipped: 1, partial: false } });
  expect(refreshed.stderr).toMatch(/\[#+\] 10\/10/);
  bazaar.script = () => status(404);
  const failed = await command(["search", "--refresh", "station", "7", "--limit", "1"], environment);
  expect(failed).toMatchObject({ code: 1, stdout: expect.stringContaining("GET https://h7.example/item/7\n") });
});
