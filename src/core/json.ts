import { visit } from "jsonc-parser";

/** Deeper JSON parses, but overflows the stack of whatever walks or writes it next. */
export const MAX_JSON_DEPTH = 64;

/** Of objects and lists in one text. Each takes three bytes to write, and about sixty of the heap once it is read. */
export const MAX_JSON_PARTS = 1_000_000;

/** The most significant digits with which a float is ever printed. */
const FLOAT_DIGITS = 17;
const MAY_HAVE_LONG_NUMBER = /[\d.]{16}|\de[+-]?\d{3}/i;

export type JsonObject = Record<string, unknown>;

export function isObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** The value, or undefined for text that is not JSON, has too many parts or is nested too deeply. */
export function parseJson(text: string): unknown {
  const value = parseJsonAtAnyDepth(text);
  return nestsTooDeeply(value) ? undefined : value;
}

/** For a list of items that are each checked for depth, so that one deep item does not spoil the others. */
export function parseJsonAtAnyDepth(text: string): unknown {
  try {
    return hasTooManyParts(text) ? undefined : JSON.parse(text);
  } catch {
    return undefined;
  }
}

export function hasTooManyParts(text: string): boolean {
  if (text.length <= MAX_JSON_PARTS) return false;
  let [parts, inString] = [0, false];
  for (let at = 0; at < text.length && parts <= MAX_JSON_PARTS; at++) {
    const character = text[at];
    if (character === '"') inString = !inString;
    else if (inString) at += Number(character === "\\");
    else if (character === "{" || character === "[") parts++;
  }
  return parts > MAX_JSON_PARTS;
}

/** As `parseJson`, but a number that a float would change, such as a 256-bit balance, becomes a string of its digits. */
export function parseJsonExactly(text: string): unknown {
  const value = parseJson(text);
  if (value === undefined || !MAY_HAVE_LONG_NUMBER.test(text)) return value;
  let [quoted, copied] = ["", 0];
  visit(text, {
    onLiteralValue: (literal, offset, length) => {
      const digits = text.slice(offset, offset + length);
      if (typeof literal !== "number" || fitsFloat(digits)) return;
      quoted += `${text.slice(copied, offset)}"${digits}"`;
      copied = offset + length;
    },
  });
  return copied === 0 ? value : JSON.parse(quoted + text.slice(copied));
}

function fitsFloat(written: string): boolean {
  const value = Number(written);
  if (/^-?\d+$/.test(written)) return Number.isSafeInteger(value);
  const digits = (written.split(/e/i)[0] ?? "").replace(/\D/g, "").replace(/^0+/, "");
  return Number.isFinite(value) && (value !== 0 || digits === "") && !/[1-9]/.test(digits.slice(FLOAT_DIGITS));
}

export function nestsTooDeeply(value: unknown, levels = MAX_JSON_DEPTH): boolean {
  if (levels < 0) return true;
  if (typeof value !== "object" || value === null) return false;
  return (Array.isArray(value) ? value : Object.values(value)).some((item) => nestsTooDeeply(item, levels - 1));
}

/** One spelling for one value, whatever the order of its keys. */
export function canonicalJson(value: unknown): string {
  return JSON.stringify(value, (_key, item: unknown) =>
    isObject(item) ? Object.fromEntries(Object.entries(item).sort(([a], [b]) => (a < b ? -1 : 1))) : item,
  );
}
