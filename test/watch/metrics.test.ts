import { expect, onTestFinished, test } from "vitest";
import { usdc } from "../../src/core/money.ts";
import { serveOverHttp } from "../../src/server/http.ts";
import { MAX_LABEL_VALUES } from "../../src/watch/metrics.ts";
import { signer } from "../support/homes.ts";
import { times, watched } from "./ledgers.ts";

const LINE = /^# (?:HELP|TYPE) \w+ .+$|^\w+(?:\{(?:\w+="(?:[^"\\\n]|\\["\\n])*",?)+\})? [\d.]+$/;

async function served(extra = {}) {
  const agent = await watched(signer({ PURSER_METRICS_TOKEN: "scraper", ...extra }));
  const options = { host: "127.0.0.1", port: 0, token: "home", allowedHosts: [], toolsets: [] };
  const { url, close } = await serveOverHttp(agent.purser, options);
  onTestFinished(close);
  const get = (token, path = "/metrics") =>
    fetch(new URL(path, url), { headers: token ? { authorization: `Bearer ${token}` } : {} });
  return { ...agent, get };
}

test("the metrics take their own token or the home's, and their token opens nothing else", async () => {
  const { get } = await served();
  const statuses = await Promise.all(
    [undefined, "other", "scraper", "home"].map(async (token) => (await get(token)).status),
  );
  expect(statuses).toEqual([401, 401, 200, 200]);
  expect((await get("scraper", "/mcp")).status).toBe(401);
  expect((await (await served({ MAX_PER_DAY: "lots" })).get("scraper")).status).toBe(503);
});

test("they are Prometheus text, with labels escaped and few", async () => {
  const { get, enter } = await served();
  const odd = { agent: 'a"b\\c\nd', amount: usdc(50_000n), steps: ["pending", "unknown"] };
  await enter(odd, ...times(30, (n) => ({ url: `https://s${n}.example/` })));
  const response = await get("scraper");
  expect(response.headers.get("content-type")).toContain("version=0.0.4");
  const lines = (await response.text()).trimEnd().split("\n");
  expect(lines.filter((line) => !LINE.test(line))).toEqual([]);
  expect(lines).toEqual(
    expect.arrayContaining([
      'purser_spent_today_usdc{realm="test"} 0.35',
      'purser_held_today_usdc{realm="test"} 0.05',
      'purser_limit_usdc{realm="test",limit="perDay"} 20.00',
      String.raw`purser_agent_spent_today_usdc{realm="test",agent="a\"b\\c\nd"} 0.05`,
      'purser_alerts{realm="test",kind="burst"} 1',
      "purser_payments_unknown 1",
      "purser_ledger_events_total 92",
    ]),
  );
  expect(lines.filter((line) => line.startsWith("purser_service_"))).toHaveLength(MAX_LABEL_VALUES);
});
