import { type Refusal, refuse } from "../core/errors.ts";
import { isObject, parseJson } from "../core/json.ts";
import { oneLine } from "../core/text.ts";
import type { HttpRequest } from "../net/message.ts";
import { alongRoute, type Route } from "../net/redirects.ts";
import type { Challenge } from "../protocols/x402/challenge.ts";
import { type Field, type Input, type Place, readInput } from "../protocols/x402/input.ts";

const MAX_SHOWN = 8;
const MAX_NAME_LENGTH = 60;
const MAX_EXAMPLE_LENGTH = 120;
const WHOLE_BODY = /^(?:raw|text|binary)$/i;
const BLANKS: Record<string, unknown> = { number: 1, integer: 1, boolean: true, array: [], object: {} };

/** Refuses a request that the seller's own description says is incomplete, since sellers charge for those too. */
export function checkInput(challenge: Challenge, request: HttpRequest, route: Route): Refusal | undefined {
  const input = readInput(challenge);
  const missing = input ? missingIn(input, request, route) : [];
  if (!input || missing.length === 0) return undefined;

  const shown = missing.slice(0, MAX_SHOWN);
  const names = shown.map((field) => `"${nameOf(field)}" in the ${field.in}`).join(", ");
  const example = {
    ...(input.method && input.method !== route.method && { method: oneLine(input.method, 10) }),
    ...examplesFor("query", shown),
    ...examplesFor("body", shown),
  };
  return refuse(
    "invalid_input",
    {
      message: `The seller requires ${names}${missing.length > shown.length ? ", and more" : ""}. For example: ${JSON.stringify(example)}`,
      next: "Nothing was paid. Add what is missing and call again, which pays. If the seller's description is wrong, checkInput: false pays anyway.",
    },
    { missingInput: shown.map(nameOf), example },
  );
}

export function missingInput(challenge: Challenge, request: HttpRequest, route: Route): string[] {
  const input = readInput(challenge);
  return input ? missingIn(input, request, route).map(nameOf) : [];
}

/** Only presence is checked. Types, patterns and the rest are the seller's to judge, and are never run here. */
function missingIn(input: Input, original: HttpRequest, route: Route): Field[] {
  const required = input.fields.filter((field) => field.required);
  if (required.length === 0) return [];
  const request = alongRoute(original, route);
  // A redirect may have moved the query into the path.
  const query = new Set([...original.url.searchParams.keys(), ...request.url.searchParams.keys()].flatMap(spellingsOf));
  // For an upload, the one field that is described is the whole body.
  const body = request.body !== undefined && WHOLE_BODY.test(input.bodyType ?? "") ? undefined : namesInBody(request);
  const has = (place: Place, name: string): boolean => (place === "query" ? query : body)?.has(name) ?? true;

  // Sellers file fields under the wrong heading. Where the heading does not fit the method, either place will do.
  const method = input.method ?? request.method;
  const natural = method === "GET" ? "query" : "body";
  return required.filter(
    (field) =>
      !has(field.in, field.name) && (field.in === natural || !has(field.in === "query" ? "body" : "query", field.name)),
  );
}

/** Undefined for a body that Purser cannot look into. */
function namesInBody({ body, headers }: HttpRequest): Set<string> | undefined {
  if (body === undefined) return new Set();
  if (/x-www-form-urlencoded/i.test(headers["content-type"] ?? ""))
    return new Set([...new URLSearchParams(body).keys()].flatMap(spellingsOf));
  const json = parseJson(body);
  return isObject(json) ? new Set(Object.keys(json)) : undefined;
}

/** `ids[]` and `filter[name]` give `ids` and `filter`. */
function spellingsOf(name: string): string[] {
  return [name, name.split("[")[0] ?? name];
}

function nameOf({ name }: Field): string {
  return oneLine(name, MAX_NAME_LENGTH);
}

function examplesFor(place: Place, fields: readonly Field[]): Partial<Record<Place, unknown>> {
  const entries = fields.filter((field) => field.in === place).map((field) => [nameOf(field), exampleOf(field)]);
  return entries.length > 0 ? { [place]: Object.fromEntries(entries) } : {};
}

function exampleOf({ example, type = "", description }: Field): unknown {
  const written = JSON.stringify(example) ?? "";
  if (written && oneLine(written, MAX_EXAMPLE_LENGTH) === written) return example;
  return Object.hasOwn(BLANKS, type) ? BLANKS[type] : `<${oneLine(description ?? "text", MAX_EXAMPLE_LENGTH)}>`;
}
