import { MIMEType } from "node:util";
import { decode, markedEncoding } from "../core/charset.ts";
import { parseJson } from "../core/json.ts";
import type { HttpResponse } from "./message.ts";

/** A response's body as what it is: text, already decoded, or bytes. */
export type Content = { contentType: string } & ({ text: string } | { bytes: Uint8Array });

const MAX_TYPE_LENGTH = 100;
/** With its parameters. Parsing takes quadratic time. */
const MAX_HEADER_LENGTH = 1024;
const TEXT_TYPE = /^text\/|[/+.-](?:json|jsonl|ndjson|xml|yaml|csv|javascript|x-www-form-urlencoded)$/;
const BINARY_TYPE = /^(?:image|audio|video|font)\/|^application\/(?:pdf|zip|gzip|octet-stream|wasm)$/;
const DECLARED_INSIDE = /<meta[^>]+charset=["']?([\w-]+)|<\?xml[^>]+encoding=["']([\w-]+)/i;

export function contentOf({ headers, body }: HttpResponse): Content {
  const type = mediaType(headers["content-type"]);
  const text = type && BINARY_TYPE.test(type.essence) && !TEXT_TYPE.test(type.essence) ? undefined : textOf(body, type);
  if (text === undefined) return { contentType: type?.essence ?? "application/octet-stream", bytes: body };
  return { contentType: type?.essence ?? "text/plain", text };
}

export function isJsonType(contentType: string): boolean {
  return /[/+]json$/.test(contentType);
}

/** A body with no stated length ends when the connection does, so only its content can show that it was cut. */
export function looksCut(response: HttpResponse): boolean {
  if (response.headers["content-length"] || response.headers["transfer-encoding"]) return false;
  const content = contentOf(response);
  if (!("text" in content) || !isJsonType(content.contentType) || !/^\s*[[{]/.test(content.text)) return false;
  return parseJson(content.text) === undefined;
}

function mediaType(header: string | undefined): MIMEType | undefined {
  try {
    const type = new MIMEType(header?.slice(0, MAX_HEADER_LENGTH) ?? "");
    return type.essence.length <= MAX_TYPE_LENGTH ? type : undefined;
  } catch {
    return undefined;
  }
}

function textOf(body: Buffer, type: MIMEType | undefined): string | undefined {
  const isText = TEXT_TYPE.test(type?.essence ?? "");
  const declared =
    (isText ? markedEncoding(body) : undefined) ?? type?.params.get("charset") ?? charsetInside(body, type);
  const asDeclared = declared ? decode(body, declared, { fatal: false }) : undefined;
  if (asDeclared !== undefined) return asDeclared;

  const utf8 = decode(body, "utf-8", { fatal: true });
  if (isText) return utf8 ?? decode(body, "windows-1252", { fatal: false });
  return body.includes(0) ? undefined : utf8;
}

function charsetInside(body: Buffer, type: MIMEType | undefined): string | undefined {
  if (!/(?:html|xml)$/.test(type?.essence ?? "")) return undefined;
  const match = body.toString("latin1", 0, 1024).match(DECLARED_INSIDE);
  return match?.[1] ?? match?.[2];
}
