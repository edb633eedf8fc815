import { isObject, type JsonObject } from "../../core/json.ts";
import type { Challenge } from "./challenge.ts";

export const MAX_FIELDS = 200;

export type Place = "query" | "body";

/** One top-level input of an endpoint. All of it is the seller's word, at any length and with any characters. */
export interface Field {
  name: string;
  in: Place;
  /** True only where the seller says so plainly, and gives no default. */
  required: boolean;
  type?: string;
  description?: string;
  example?: unknown;
}

export interface Input {
  /** In upper case. */
  method?: string;
  bodyType?: string;
  fields: Field[];
}

/** A live challenge, or a listing. */
type Source = Pick<Challenge, "extensions" | "offers">;

const SPELLINGS: Record<Place, readonly string[]> = {
  query: ["queryParams", "query_params", "query"],
  body: ["bodyFields", "body_fields", "body"],
};
const JSON_TYPES = ["string", "number", "integer", "boolean", "object", "array"];

/** What the seller says its input is, in its own form. */
export function describedInput({ extensions, offers }: Source): JsonObject | undefined {
  const bazaar = objectAt(extensions, "bazaar");
  const v2 = objectAt(bazaar, "info", "input");
  const schema = objectAt(bazaar, "schema", "properties", "input");
  if (v2 || schema) return { ...v2, ...(schema && { schema }) };
  return offers.map((offer) => objectAt(offer, "outputSchema", "input")).find(Boolean);
}

/** The same, in one form. Sellers give JSON schemas, tables of fields, or just an example, under the same names. */
export function readInput(source: Source): Input | undefined {
  const described = describedInput(source);
  if (!described) return undefined;
  const { method: stated, bodyType } = described;
  const method = typeof stated === "string" ? stated.trim().toUpperCase() : undefined;
  const fields = [
    ...fieldsIn("query", described),
    ...fieldsIn("body", described),
    ...(isSchema(described) ? fromSchema(method === "GET" ? "query" : "body", described) : []),
  ];
  return { method, bodyType: typeof bodyType === "string" ? bodyType : undefined, fields: fields.slice(0, MAX_FIELDS) };
}

function fieldsIn(place: Place, described: JsonObject): Field[] {
  const find = (holder: unknown): JsonObject | undefined =>
    SPELLINGS[place].map((name) => objectAt(holder, name)).find(Boolean);
  const [given = {}, schema] = [find(described), find(objectAt(described, "schema", "properties"))];
  if (schema && isSchema(schema)) return fromSchema(place, schema, given);
  if (isSchema(given)) return fromSchema(place, given);
  return Object.entries(given)
    .slice(0, MAX_FIELDS)
    .map(([name, value]) =>
      isFieldSpec(value) ? fromSpec(place, name, value) : { name, in: place, required: false, example: value },
    );
}

function fromSchema(place: Place, schema: JsonObject, examples: JsonObject = {}): Field[] {
  const required = new Set(
    Array.isArray(schema.required) ? schema.required.filter((name) => typeof name === "string") : [],
  );
  const properties = objectAt(schema, "properties") ?? {};
  return [...new Set([...required, ...Object.keys(properties)])].slice(0, MAX_FIELDS).map((name) => {
    const spec = objectAt(properties, name) ?? {};
    const field = fromSpec(place, name, required.has(name) ? { ...spec, required: true } : spec);
    return Object.hasOwn(examples, name) ? { ...field, example: examples[name] } : field;
  });
}

function fromSpec(place: Place, name: string, spec: JsonObject): Field {
  const first = (list: unknown): unknown => (Array.isArray(list) ? list[0] : undefined);
  return {
    name,
    in: place,
    required: spec.required === true && spec.default === undefined,
    type: typeof spec.type === "string" ? spec.type : undefined,
    description: typeof spec.description === "string" ? spec.description : undefined,
    example: spec.example ?? first(spec.examples) ?? spec.default ?? first(spec.enum),
  };
}

/** A table may have a field that is called `properties`, so that name alone does not make a schema. */
function isSchema(value: JsonObject): boolean {
  const { type, properties, required } = value;
  if (isObject(properties))
    return type === "object" || Array.isArray(required) || Object.values(properties).every(isObject);
  return type === "object" && Array.isArray(required);
}

function isFieldSpec(value: unknown): value is JsonObject {
  if (!isObject(value)) return false;
  const typed = typeof value.type === "string" && JSON_TYPES.includes(value.type.toLowerCase());
  return typed || (typeof value.description === "string" && typeof value.required === "boolean");
}

function objectAt(value: unknown, ...path: string[]): JsonObject | undefined {
  const found = path.reduce(
    (inner, name) => (isObject(inner) && Object.hasOwn(inner, name) ? inner[name] : undefined),
    value,
  );
  return isObject(found) ? found : undefined;
}
