import { onTestFinished } from "vitest";
import { refreshIndex } from "../../src/bazaar/refresh.ts";
import { BASE } from "../../src/core/networks.ts";
import { listen } from "../../src/net/listen.ts";
import { directoryPage } from "../../src/sandbox/directory.ts";
import { agentHere } from "../support/agents.ts";
import { emptyHome } from "../support/homes.ts";

export function offer(extra = {}) {
  const payTo = `0x${"42".repeat(20)}`;
  return { scheme: "exact", network: BASE.id, asset: BASE.usdc.address, amount: "10000", payTo, ...extra };
}

export function row(place, description, terms = {}, extra = {}) {
  return { resource: `https://${place}`, x402Version: 2, description, accepts: [offer(terms)], ...extra };
}

export function manyRows(count, hosts = count) {
  return Array.from({ length: count }, (_, n) => row(`h${n % hosts}.example/item/${n}`, `Weather at station ${n}`));
}

/** A Bazaar on loopback. `script` may answer a request in its place, and both it and `rows` can be replaced. */
export async function directory(rows, script = undefined) {
  const self = { rows, script, requests: [], url: "" };
  const { url, close } = await listen(async (request) => {
    const asked = new URL(request.url);
    self.requests.push(asked);
    const scripted = await self.script?.(asked, self);
    if (scripted instanceof Response) return scripted;
    return Response.json(scripted ?? directoryPage(self.rows.length, (n) => self.rows[n], asked.searchParams));
  });
  onTestFinished(close);
  return Object.assign(self, { url });
}

/** Serves at most `size` rows, from the start of the page that the offset falls in. */
export function snapping(size) {
  return ({ searchParams }, { rows }) => {
    const offset = Math.floor(Number(searchParams.get("offset")) / size) * size;
    return { items: rows.slice(offset, offset + size), pagination: { limit: size, offset, total: rows.length } };
  };
}

export async function searcher(bazaars, extra = {}, options = {}) {
  const environment = emptyHome({ PURSER_BAZAAR_URLS: bazaars.map(({ url }) => url).join() || "off", ...extra });
  const agent = await agentHere(environment, options);
  const search = (query, args = {}) => agent.call("search_bazaar", { query, ...args });
  const places = async (query, args = {}) => (await search(query, args)).results.map(({ url }) => url.slice(8));
  const refresh = async () =>
    (await refreshIndex(agent.purser.context().value, { everything: true, foreground: true })).value;
  return { ...agent, environment, search, places, refresh };
}
