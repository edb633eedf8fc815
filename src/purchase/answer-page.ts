import { parseJsonExactly } from "../core/json.ts";
import { type Content, isJsonType } from "../net/content.ts";

/** A page's size once it is escaped for JSON. Hosts cut a result at about 25,000 tokens. */
export const MAX_PAGE_BYTES = 50_000;
const MAX_EXCERPT_BYTES = 4000;
/** How far back a cut may move in order to keep an emoji or an accented letter whole. */
const MAX_GRAPHEME_LENGTH = 64;

export interface Page {
  body: unknown;
  /** Where the next page starts, in UTF-16 code units. */
  nextOffset?: number;
  totalLength?: number;
}

/** The text from `offset` on. JSON is parsed if all of it fits. */
export function pageOf(content: { contentType: string; text: string }, offset = 0, maxBytes = MAX_PAGE_BYTES): Page {
  const { text } = content;
  const json = offset === 0 && text.length <= maxBytes * 4 ? jsonIn(content) : undefined;
  if (json !== undefined && sizeOf(json) <= maxBytes) return { body: json };

  const start = splitsPair(text, offset) ? offset - 1 : offset;
  let end = Math.min(text.length, start + maxBytes);
  for (let size = sizeOf(text.slice(start, end)); size > maxBytes; size = sizeOf(text.slice(start, end))) {
    end = start + Math.floor(((end - start) * maxBytes) / size);
  }
  if (end === text.length) return { ...(start > 0 && { totalLength: text.length }), body: text.slice(start) };
  const cut = boundaryBefore(text, start, end);
  return { nextOffset: cut, totalLength: text.length, body: text.slice(start, cut) };
}

/** The value, if the text is JSON. Sellers often label it as plain text, so an object or a list counts there too. */
function jsonIn({ contentType, text }: { contentType: string; text: string }): unknown {
  const labelled = isJsonType(contentType);
  return labelled || (contentType === "text/plain" && /^\s*[[{]/.test(text)) ? parseJsonExactly(text) : undefined;
}

/** The start of an error's body, to show beside a refusal. */
export function excerptOf(content: Content): { contentType: string; body?: unknown } {
  const body = "text" in content && content.text ? pageOf(content, 0, MAX_EXCERPT_BYTES).body : undefined;
  return { contentType: content.contentType, body };
}

function sizeOf(value: unknown): number {
  return Buffer.byteLength(JSON.stringify(value));
}

function splitsPair(text: string, index: number): boolean {
  return index > 0 && (text.codePointAt(index - 1) ?? 0) > 0xffff;
}

function boundaryBefore(text: string, start: number, end: number): number {
  const grapheme = new Intl.Segmenter().segment(text.slice(start, end + 2)).containing(end - start);
  const whole = start + (grapheme?.index ?? 0);
  if (whole > start && end - whole <= MAX_GRAPHEME_LENGTH) return whole;
  return splitsPair(text, end) ? end - 1 : end;
}
