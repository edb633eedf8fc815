import { isObject } from "../core/json.ts";
import { oneLine } from "../core/text.ts";

const MAX_SCHEMA_TEXT = 500;
const MAX_LIST_ITEMS = 20;
const MAX_ITEM_LENGTH = 64;

/** Control and invisible characters, but not line ends, tabs, or the joiners that scripts and emoji need. */
const HIDDEN = /(?![\n\t\u200c\u200d])[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu;

/** A stranger's value as one short line, or undefined if it is empty or is not text. */
export function cleanLine(value: unknown, maxLength: number): string | undefined {
  const scalar = typeof value === "string" || typeof value === "number" || typeof value === "boolean";
  return (scalar && oneLine(String(value), maxLength)) || undefined;
}

export function cleanProse(text: string): string {
  return text.replace(HIDDEN, "").trim();
}

/** A list, also where its author wrote one item alone, or several with commas. */
export function listOf(value: unknown): unknown[] {
  if (Array.isArray(value)) return value;
  if (typeof value === "string") return value.split(",");
  return value === undefined || value === null ? [] : [value];
}

export function cleanList(value: unknown): string[] {
  const items = listOf(value).flatMap((item) => cleanLine(item, MAX_ITEM_LENGTH) ?? []);
  return [...new Set(items)].slice(0, MAX_LIST_ITEMS);
}

export function cleanJson(value: unknown): unknown {
  if (typeof value === "string") return oneLine(value, MAX_SCHEMA_TEXT);
  if (Array.isArray(value)) return value.map(cleanJson);
  if (!isObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [cleanJson(key), cleanJson(item)]));
}
