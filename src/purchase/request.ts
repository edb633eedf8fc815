import { createHash } from "node:crypto";
import { accept, type Refusal, type Result, refuse } from "../core/errors.ts";
import { canonicalJson, MAX_JSON_DEPTH, nestsTooDeeply, parseJson, parseJsonExactly } from "../core/json.ts";
import { oneLine } from "../core/text.ts";
import { type HeaderMap, type HttpRequest, MAX_URL_LENGTH } from "../net/message.ts";
import { PAYMENT_HEADERS } from "../protocols/x402/credential.ts";

export const MAX_REQUEST_BODY_BYTES = 4 * 1024 * 1024;
const MAX_REQUEST_HEADERS = 100;
const MAX_REQUEST_HEADER_BYTES = 32 * 1024;

export const METHODS = ["GET", "POST", "PUT", "PATCH", "DELETE", "HEAD", "OPTIONS"] as const;

/** These describe the connection, which is ours to describe. */
const IGNORED_HEADERS =
  /^(?:content-length|transfer-encoding|connection|keep-alive|upgrade|expect|te|trailer|proxy-.*)$/;

export interface RequestInput {
  url: string;
  method?: string;
  headers?: Readonly<Record<string, string>>;
  /** Text is sent as it is, and anything else as JSON. */
  body?: unknown;
}

/** Checks everything now, so that a request cannot turn out to be unsendable after it has been paid for. */
export function buildRequest(input: RequestInput): Result<HttpRequest> {
  const url = readUrl(input.url.trim());
  if (!url.ok) return url;
  const headers = readHeaders(input.headers ?? {});
  if (!headers.ok) return headers;
  const read = readBody(input.body);
  if (!read.ok) return read;

  const method = input.method?.trim().toUpperCase() || (read.value === undefined ? "GET" : "POST");
  if (!METHODS.some((known) => known === method)) return invalid(`method must be one of ${METHODS.join(", ")}.`);
  const takesNoBody = method === "GET" || method === "HEAD";
  if (takesNoBody && read.value !== undefined && read.value !== "{}") {
    return invalid(`A ${method} request has no body. Use POST, or put the values in the URL's query.`);
  }

  const body = takesNoBody ? undefined : read.value;
  if (body === undefined)
    return accept({ url: url.value, method, headers: headers.value, orPost: !input.method?.trim() });
  const type =
    typeof input.body !== "string" || typeof parseJson(body) === "object"
      ? "application/json"
      : "text/plain; charset=utf-8";
  return accept({ url: url.value, method, headers: { "content-type": type, ...headers.value }, body });
}

/**
 * What makes two calls the same request. Headers are left out, since tokens and trace ids change between tries,
 * and so is the layout of a JSON body, since a model seldom writes it the same way twice.
 */
export function hashRequest({ method, url, body }: HttpRequest): string {
  const json = body === undefined ? undefined : parseJsonExactly(body);
  const content = typeof json === "object" ? canonicalJson(json) : body;
  return createHash("sha256")
    .update(JSON.stringify([method, url.href, content ?? ""]))
    .digest("hex");
}

function readUrl(text: string): Result<URL> {
  if (text.length > MAX_URL_LENGTH) return tooLarge(`url is longer than ${MAX_URL_LENGTH} characters.`);
  if (!URL.canParse(text)) return invalid("url must be a whole URL, such as https://api.example.com/weather.");
  const url = new URL(text);
  if (url.username || url.password) {
    return refuse("url_not_allowed", {
      message: "url holds a user name or a password, which would be kept in the ledger.",
      next: "Nothing was paid. Send credentials in headers.",
    });
  }
  url.hash = "";
  return accept(url);
}

function readHeaders(given: Readonly<Record<string, string>>): Result<HeaderMap> {
  const entries = Object.entries(given).map(([name, value]) => [name.trim().toLowerCase(), value.trim()] as const);
  if (entries.length > MAX_REQUEST_HEADERS || entries.flat().join("").length > MAX_REQUEST_HEADER_BYTES) {
    return tooLarge(`There may be ${MAX_REQUEST_HEADERS} headers, of ${MAX_REQUEST_HEADER_BYTES / 1024} kB in all.`);
  }
  for (const [name, value] of entries) {
    if (name === "host" || PAYMENT_HEADERS.includes(name)) return invalid(`The header ${name} is set by Purser.`);
    // An import would load Node's HTTP stack when the server starts.
    const { validateHeaderName, validateHeaderValue } = process.getBuiltinModule("node:http");
    try {
      validateHeaderName(name);
      validateHeaderValue(name, value);
    } catch {
      return invalid(`The header "${oneLine(name, 60)}" has a line break or another character that HTTP forbids.`);
    }
  }
  return accept(Object.fromEntries(entries.filter(([name]) => !IGNORED_HEADERS.test(name))));
}

function readBody(body: unknown): Result<string | undefined> {
  if (body === undefined || body === "") return accept(undefined);
  if (nestsTooDeeply(body)) return tooLarge(`body is nested more than ${MAX_JSON_DEPTH} levels deep.`);
  const text = typeof body === "string" ? body : JSON.stringify(body);
  return Buffer.byteLength(text) > MAX_REQUEST_BODY_BYTES
    ? tooLarge(`body is larger than ${MAX_REQUEST_BODY_BYTES / 1024 / 1024} MB.`)
    : accept(text);
}

function invalid(message: string): Refusal {
  return refuse("invalid_input", { message, next: "Nothing was paid. Correct it and call again." });
}

function tooLarge(message: string): Refusal {
  return refuse("too_large", { message, next: "Nothing was paid. Send less." });
}
