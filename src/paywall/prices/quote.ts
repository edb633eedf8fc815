import { accept, type Refusal, type Result } from "../../core/errors.ts";
import { type Money, usdc } from "../../core/money.ts";
import { oneLine } from "../../core/text.ts";
import type { About } from "../challenge.ts";
import type { Visit } from "../order.ts";
import { type Call, type Calls, readCalls } from "../rpc/read-calls.ts";
import { badRequest, NOT_CHARGED, turnAway } from "../turn-away.ts";
import type { PriceList } from "./price-list.ts";
import { FREE } from "./read-price.ts";
import { type Entry, entriesFor, type Route, readingsOf } from "./routes.ts";

export interface Quote extends About {
  price: Money;
  /** For JSON-RPC and MCP: what was asked, and the calls that have a price. */
  rpc?: Calls & { priced: Call[] };
}

export function quote(list: PriceList, visit: Visit, segments: readonly string[]): Result<Quote> {
  const quotes: (Quote | undefined)[] = [];
  for (const route of readingsOf(list.routes, visit.method, segments)) {
    const quoted = route?.calls ? quoteCalls(list, route, route.calls, visit) : accept(priced(route ?? list, list));
    if (!quoted.ok) return quoted;
    quotes.push(quoted.value);
  }
  const chosen = dearest(quotes);
  return chosen ? accept(chosen) : notForSale(`${visit.method} ${oneLine(visit.path, 100)}`);
}

function quoteCalls(
  list: PriceList,
  route: Route,
  { of, prices }: NonNullable<Route["calls"]>,
  visit: Visit,
): Result<Quote> {
  const read = readCalls(visit, of === "tools");
  if (!read.ok) return read;
  const fallback = { price: route.price ?? list.price, description: route.description ?? list.description };
  const paid: [Call, Quote][] = [];
  for (const call of read.value.calls) {
    const name = of === "tools" ? call.tool : call.method;
    if (name === undefined) continue;
    const chosen = dearest(entriesFor(prices, name).map((entry) => priced(entry ?? fallback, fallback)));
    if (!chosen) return notForSale(`"${oneLine(name, 100)}"`);
    if (chosen.price.units > 0n) paid.push([call, chosen]);
  }
  if (of === "tools" && paid.some(([{ id }]) => read.value.batch || id === undefined)) {
    return badRequest("A paid tool is called with an id, and not in a batch.");
  }
  const price = paid.reduce((sum, [, each]) => usdc(sum.units + each.price.units), FREE);
  const about = read.value.batch ? { description: fallback.description } : paid[0]?.[1];
  return accept({ ...about, price, rpc: { ...read.value, priced: paid.map(([call]) => call) } });
}

function priced({ price, description, input, example }: Entry, outer: Entry): Quote | undefined {
  return price && { price, description: description ?? outer.description, input, example };
}

/** What one reading finds free and another does not find at all is not served. */
function dearest(readings: readonly (Quote | undefined)[]): Quote | undefined {
  const found = readings.filter((reading) => reading !== undefined);
  const [top] = found.toSorted((a, b) => Number(b.price.units - a.price.units) || Number(!a.rpc) - Number(!b.rpc));
  return top && (top.price.units > 0n || found.length === readings.length) ? top : undefined;
}

function notForSale(what: string): Refusal {
  return turnAway(
    404,
    "not_found",
    `${what} is not on offer here.`,
    `${NOT_CHARGED} /discovery/resources lists what is.`,
  );
}
