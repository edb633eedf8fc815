import { accept, type Refusal, type Result, refuse } from "../core/errors.ts";
import { canonicalJson, isObject, type JsonObject, nestsTooDeeply, parseJsonExactly } from "../core/json.ts";
import { oneLine } from "../core/text.ts";
import type { RequestInput } from "../purchase/request.ts";
import type { Choice } from "./choose-endpoint.ts";
import { fillParameters, splitQuery, whyNotPath } from "./paths.ts";

const WITHOUT_BODY = ["GET", "HEAD"];

interface Target extends Choice {
  baseUrl: URL;
  quotable: boolean;
}

/** The body's fields fill the path's parameters. With GET the others become the query, and otherwise it is sent as it is. */
export function skillRequest(target: Target, given: Pick<RequestInput, "body" | "headers">): Result<RequestInput> {
  const { body, headers } = given;
  const json = typeof body === "string" ? parseJsonExactly(body) : body;
  const ownType = Object.keys(headers ?? {}).some((name) => name.trim().toLowerCase() === "content-type");
  const broken = json === undefined && typeof body === "string" && /^\s*[[{]/.test(body) && !ownType;
  if (broken || nestsTooDeeply(json)) return invalid("body is not valid JSON, or is nested too deeply.");
  const inQuery = WITHOUT_BODY.includes(target.method);
  if (inQuery && body !== undefined && !isObject(json)) {
    return invalid(`For ${target.method}, body must be a JSON object, whose fields become the query.`);
  }

  const fields = isObject(json) ? json : {};
  const filled = fillPath(target, fields);
  if (!filled.ok) return filled;
  const { pathname, query } = splitQuery(filled.value.path);
  const rest = Object.entries(inQuery ? fields : {}).filter(([name]) => !filled.value.used.has(name));

  // Setting the parts of a copy cannot change its origin, as joining the texts could.
  const url = new URL(target.baseUrl);
  url.pathname = url.pathname.replace(/\/$/, "") + pathname;
  url.search = [url.search.slice(1), query, target.query, queryOf(rest)].filter(Boolean).join("&");
  return accept({ url: url.href, method: target.method, headers, body: inQuery ? undefined : body });
}

function fillPath(
  { path: template, quotable }: Target,
  fields: JsonObject,
): Result<{ path: string; used: Set<string> }> {
  const used = new Set<string>();
  const missing: string[] = [];
  const path = fillParameters(template, (name) => {
    const value = Object.hasOwn(fields, name) ? fields[name] : "";
    if (value === "" || typeof value === "object") missing.push(name);
    used.add(name);
    return encode(value);
  });
  if (missing.length > 0) {
    const names = quotable ? oneLine(missing.join(", ")) : "a parameter, which read_skill shows";
    return invalid(`The endpoint's path needs ${names}. Give it as a field of body, or write it into endpoint.`);
  }
  const why = whyNotPath(path);
  return why ? invalid(`The endpoint's path, as filled in, ${why}.`) : accept({ path, used });
}

/** In the order of their names: a retry is known by its URL, and a model seldom writes fields in the same order twice. */
function queryOf(fields: [string, unknown][]): string {
  return fields
    .sort(([one], [other]) => (one < other ? -1 : 1))
    .flatMap(([name, value]) =>
      [value].flat().flatMap((item) => (item === null ? [] : `${encode(name)}=${encode(item)}`)),
    )
    .join("&");
}

function encode(value: unknown): string {
  // A lone surrogate would make encodeURIComponent throw.
  return encodeURIComponent(Buffer.from(typeof value === "string" ? value : canonicalJson(value)).toString());
}

function invalid(message: string): Refusal {
  return refuse("invalid_input", { message, next: "This call paid nothing. Correct it and call again." });
}
