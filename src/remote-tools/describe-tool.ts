import { isObject, type JsonObject } from "../core/json.ts";
import { budgetUnits, formatBudget, parseUsdc } from "../core/money.ts";
import type { Realm } from "../core/networks.ts";
import { challengeIn, MAX_OFFERS } from "../protocols/x402/challenge.ts";
import { readOffers } from "../protocols/x402/offer.ts";
import { cleanJson, cleanLine } from "../skills/clean.ts";
import { unwrap } from "./challenge.ts";
import type { ListedTool } from "./views.ts";

const MAX_NAME_LENGTH = 128;
const MAX_DESCRIPTION_LENGTH = 1000;
const MAX_SCHEMA_BYTES = 8000;

/** Undefined for a tool whose name would not survive cleaning, since it could not be called by it. */
export function describeTool(tool: unknown, realm: Realm): ListedTool | undefined {
  if (!isObject(tool)) return undefined;
  const name = cleanLine(tool.name, MAX_NAME_LENGTH);
  if (name === undefined || name !== tool.name) return undefined;
  return {
    name,
    description: cleanLine(tool.description ?? tool.title, MAX_DESCRIPTION_LENGTH),
    price: priceOf(tool, realm),
    inputSchema: schemaOf(tool.inputSchema),
  };
}

/** Of one that is too large, the names of its arguments may still fit. */
function schemaOf(schema: unknown): unknown {
  if (!isObject(schema)) return undefined;
  const names = Object.keys(isObject(schema.properties) ? schema.properties : {});
  const outline = {
    type: "object",
    properties: Object.fromEntries(names.map((name) => [name, {}])),
    required: schema.required,
  };
  return [schema, outline].map(cleanJson).find((json) => Buffer.byteLength(JSON.stringify(json)) <= MAX_SCHEMA_BYTES);
}

/** x402 has no field for this. A server may give its challenge in advance, or use a field that some SDKs have made up. */
function priceOf({ _meta, annotations }: JsonObject, realm: Realm): string | undefined {
  const challenge = challengeIn(unwrap(_meta), false);
  const offers = challenge ? readOffers({ ...challenge, offers: challenge.offers.slice(0, MAX_OFFERS) }, realm) : [];
  const prices = offers.flatMap((offer) => (offer.payable ? [budgetUnits(offer.terms.amount)] : []));
  const [least] = prices.sort((a, b) => Number(a - b));
  if (least !== undefined) return formatBudget(least);

  const stated =
    (isObject(_meta) ? _meta["agents-x402/priceUSD"] : undefined) ??
    (isObject(annotations) ? annotations.paymentPriceUSD : undefined);
  const parsed = typeof stated === "string" || typeof stated === "number" ? parseUsdc(stated) : undefined;
  return parsed?.ok ? formatBudget(budgetUnits(parsed.money)) : undefined;
}
