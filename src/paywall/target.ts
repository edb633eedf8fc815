import { accept, type Refusal, type Result } from "../core/errors.ts";
import { MAX_URL_LENGTH } from "../net/message.ts";
import type { RawHeaders } from "../net/relay.ts";
import { plainName } from "./headers.ts";
import { badRequest } from "./turn-away.ts";

/** What some server reads as a separator, or decodes a second time. */
const AMBIGUOUS = /[/\\;?#\p{Cc}]|%[0-9a-f]{2}|%u|^[.\s]+$/iu;
const KEPT_AS_TYPED = /%(?:24|26|2B|2C|3A|3D|40)/g;
const OVERRIDE =
  /^x-(?:http-method(?:-override)?|method-override|(?:original|rewrite|override)-ur[li]|original-method)$/;
const FORM = /urlencoded|multipart/i;
const METHOD_PART = /name\s*=\s*"?_method\b/i;
const LONG_ENOUGH_NAME = /(?:^|[&;])([^&;=]{7,})/g;
const HOST = /^(?:[\w.-]{1,253}|\[[0-9a-f:.]{2,45}\])(?::\d{1,5})?$/i;

export interface Target {
  /** The one spelling, which is priced and then forwarded. */
  path: string;
  /** Decoded. A path that ends in a slash ends in an empty one. */
  segments: string[];
  query: string;
}

export function readTarget(target: string): Result<Target> {
  if (target.length > MAX_URL_LENGTH) return badRequest(`The URL is over ${MAX_URL_LENGTH} characters.`, 414);
  if (!/^\/[!-"$-~]*$/.test(target)) return badRequest("The request must name a path that starts with /, in ASCII.");
  const [typed = "", query = ""] = target.split(/(\?.*)/);
  const segments = typed.split(/\/+/).slice(1).map(decoded);
  if (!segments.every((segment) => segment !== undefined)) {
    return badRequest(
      "The path can be read in more than one way: it has a dot segment, a backslash, a semicolon, an encoded separator or broken encoding.",
    );
  }
  const encoded = segments.map((segment) => encodeURIComponent(segment).replace(KEPT_AS_TYPED, decodeURIComponent));
  return accept({ path: `/${encoded.join("/")}`, segments, query });
}

function decoded(segment: string): string | undefined {
  try {
    const text = decodeURIComponent(segment);
    return AMBIGUOUS.test(text) || AMBIGUOUS.test(text.normalize("NFKC")) ? undefined : text;
  } catch {
    return undefined;
  }
}

/** A name as the most forgiving server reads it: in any case and Unicode form, and without dots and spaces at its ends. */
export function fold(name: string): string {
  const plain = name
    .normalize("NFKD")
    .replace(/[\p{M}\p{Cf}]/gu, "")
    .toUpperCase()
    .toLowerCase();
  return plain.replace(/(?<![.\s])[.\s]+$/, "").trimStart();
}

export function foldPath(segments: readonly string[]): string[] {
  return segments.map(fold).filter(Boolean);
}

/** Refuses a request that asks to be taken for another than the one that is priced. */
export function checkOverrides(query: string, headers: RawHeaders, body: Buffer): Refusal | undefined {
  const header = Object.keys(headers).find((name) => OVERRIDE.test(plainName(name)));
  if (header) return badRequest(`The ${header} header is not taken. Use the method and the path themselves.`);
  const form = FORM.test(String(headers["content-type"])) ? body.toString("latin1") : "";
  if (![query, form].some(hasMethodField) && !METHOD_PART.test(form)) return undefined;
  return badRequest("The _method field is not taken. Use the method itself.");
}

/** One field at a time: a stranger's form may have two million. */
function hasMethodField(fields: string): boolean {
  for (const [, name = ""] of fields.matchAll(LONG_ENOUGH_NAME)) {
    const [decodedName = ""] = new URLSearchParams(name).keys();
    if (/^\s*[_.]method$/i.test(decodedName)) return true;
  }
  return false;
}

/** The paywall's address as the buyer called it, for want of a public URL. */
export function baseOf(scheme: string, host: unknown): string {
  const named = typeof host === "string" && HOST.test(host) && URL.canParse(`${scheme}://${host}`);
  return new URL(`${scheme}://${named ? host : "localhost"}`).origin;
}

/** A base URL that the owner typed. Never quoted back, since it may hold a password. */
export function readBaseUrl(typed: string): URL | undefined {
  const text = typed.trim();
  const url = /^https?:\/\//i.test(text) && URL.canParse(text) ? new URL(text) : undefined;
  return url && !(url.username || url.password || url.search || url.hash) ? url : undefined;
}

export function withoutEndSlash(url: URL): string {
  return url.origin + url.pathname.replace(/\/+$/, "");
}
