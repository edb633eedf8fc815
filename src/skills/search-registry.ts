import { accept, type Result, refuse } from "../core/errors.ts";
import { isObject, type JsonObject, parseJson } from "../core/json.ts";
import { budgetUnits, formatBudget, formatMoney, type Money } from "../core/money.ts";
import { findNetwork } from "../core/networks.ts";
import { oneLine } from "../core/text.ts";
import type { Caller } from "../purchase/caller.ts";
import type { Context } from "../purchase/purser.ts";
import { cleanLine, cleanList, listOf } from "./clean.ts";
import { MAX_ENDPOINTS } from "./endpoints.ts";
import { readPrice } from "./price.ts";
import { askRegistry, isSkillName, SKILLS_ROUTE } from "./registry.ts";
import type { FoundSkill } from "./views.ts";

// The registry documents no search. The route, its parameters and the names in its answer are all guesses, and are
// all in this file. So the filters are applied here too, in case it ignores them.

export const MAX_RESULTS = 20;
const MAX_ROWS = 1000;
const MAX_QUERY_LENGTH = 300;
const MAX_DESCRIPTION_LENGTH = 300;
const MAX_CATEGORY_LENGTH = 64;
const MAX_NETWORKS = 6;

const LIST_KEYS = ["skills", "items", "results", "data"];
const PRICE_KEYS = ["minPrice", "minPriceUsdc", "priceUsdc", "price"];

export interface SkillQuery {
  query: string;
  maxPrice?: Money;
  category?: string;
}

export async function searchRegistry(
  context: Context,
  wanted: SkillQuery,
  caller: Caller,
): Promise<Result<FoundSkill[]>> {
  const category = cleanLine(wanted.category, MAX_CATEGORY_LENGTH);
  const query = {
    q: oneLine(wanted.query, MAX_QUERY_LENGTH),
    limit: String(MAX_RESULTS),
    ...(wanted.maxPrice && { maxPrice: formatMoney(wanted.maxPrice) }),
    ...(category && { category }),
  };
  const question = { route: SKILLS_ROUTE, query, accept: "application/json", what: "the registry's skills" };
  const answer = await askRegistry(context, question, caller);
  if (!answer.ok) return answer;
  const rows = rowsIn(parseJson(new TextDecoder().decode(answer.value)));
  if (!rows) {
    return refuse("http_error", {
      message: "The registry's answer is not a list of skills.",
      next: "This call paid nothing. Give read_skill a manifest's URL.",
    });
  }

  const found = new Map<string, FoundSkill>();
  for (const row of rows.slice(0, MAX_ROWS).filter(isObject)) {
    const skill = readRow(row, wanted.maxPrice);
    const elsewhere = category && skill?.category && skill.category.toLowerCase() !== category.toLowerCase();
    if (skill && !elsewhere && !found.has(skill.name)) found.set(skill.name, skill);
    if (found.size === MAX_RESULTS) break;
  }
  return accept([...found.values()]);
}

function rowsIn(json: unknown): unknown[] | undefined {
  const inside = (holder: unknown): unknown[] => (isObject(holder) ? LIST_KEYS.map((key) => holder[key]) : []);
  return [json, ...inside(json), ...inside(json).flatMap(inside)].find(Array.isArray);
}

/** Undefined for a row that use_skill could not name, or that is not known to cost `maxPrice` or less. */
function readRow(row: JsonObject, maxPrice: Money | undefined): FoundSkill | undefined {
  const name = [row.slug, row.name].find((text): text is string => typeof text === "string" && isSkillName(text));
  const lowest = lowestPrice(row);
  if (!name || (maxPrice && (lowest === undefined || lowest > budgetUnits(maxPrice)))) return undefined;
  const networks = listOf(row.networks ?? (isObject(row.payment) ? row.payment.networks : undefined));
  return {
    name,
    description: cleanLine(row.description, MAX_DESCRIPTION_LENGTH) ?? "",
    minPrice: lowest === undefined ? null : formatBudget(lowest),
    networks: cleanList(networks.slice(0, MAX_NETWORKS).map((item) => (isObject(item) ? item.network : item))).map(
      (network) => findNetwork(network)?.name ?? network,
    ),
    category: cleanLine(row.category, MAX_CATEGORY_LENGTH),
    skill: name,
  };
}

function lowestPrice(row: JsonObject): bigint | undefined {
  return [row, ...listOf(row.endpoints).slice(0, MAX_ENDPOINTS).filter(isObject)]
    .flatMap((priced) => PRICE_KEYS.map((key) => readPrice(priced[key])))
    .flatMap((price) => (price.ok ? budgetUnits(price.money) : []))
    .sort((one, other) => (one < other ? -1 : 1))[0];
}
