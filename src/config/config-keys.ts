import type { Node } from "jsonc-parser";
import { accept, type Refusal, type Result } from "../core/errors.ts";
import { type Money, parseUsdc } from "../core/money.ts";
import { nearest } from "../core/text.ts";
import { badConfig, quoted } from "./bad-config.ts";
import { LIMIT_NAMES } from "./limits.ts";
import { typedValue } from "./typed-value.ts";

/** A key this close to one that belongs where it stands was meant as that one. */
const MAX_SLIPS = 2;

/** A config file that is being read. */
export interface Source {
  path: string;
  text: string;
}

/** A value as it was typed. A number is taken from its own digits, never through a float. */
export function typedIn({ text }: Source, node: Node): string {
  return typedValue(node.type === "string" ? node.value : text.slice(node.offset, node.offset + node.length)) ?? "";
}

export function readAmount(source: Source, node: Node, name: string): Result<Money> {
  const typed = typedIn(source, node);
  const parsed = parseUsdc(typed);
  return parsed.ok ? accept(parsed.money) : badConfig(`${name} in ${source.path}: ${quoted(typed)} ${parsed.why}.`);
}

export function readWholeNumber(source: Source, node: Node, name: string): Result<number> {
  const typed = typedIn(source, node);
  return /^\d{1,9}(?:\.0+)?$/.test(typed)
    ? accept(Number(typed))
    : badConfig(`${name} in ${source.path}: ${quoted(typed)} is not a whole number.`);
}

/** The keys that are set in an object, under their proper spelling. */
export function readKeys(object: Node, path: string, known: readonly string[]): Result<Map<string, Node>> {
  const found = new Map<string, Node>();
  for (const property of object.children ?? []) {
    const [key, value] = property.children ?? [];
    const typed = String(key?.value).trim();
    const { name, edits } = nearest(typed, known);
    if (edits > 0) return unknownKey(typed, name, path);
    if (!value || isUnset(value)) continue;
    if (found.has(name)) return badConfig(`"${name}" is set twice in ${path}.`, "Ask the owner to keep one");
    found.set(name, value);
  }
  return accept(found);
}

function unknownKey(typed: string, suggestion: string, path: string): Refusal {
  // "maxPerDay" and "MAX_PER_DAY" are what results and the environment call limits.perDay.
  const limit = nearest(typed.replace(/^max|[_\s-]/gi, ""), LIMIT_NAMES);
  const meant =
    limit.edits <= 1 && nearest(typed, [suggestion]).edits > MAX_SLIPS
      ? `"${limit.name}", inside "limits"`
      : `"${suggestion}"`;
  return badConfig(`${path} has an unknown key ${quoted(typed)}. Did you mean ${meant}?`);
}

export function isUnset(node: Node): boolean {
  return node.type === "null" || (node.type === "string" && typedValue(node.value) === undefined);
}
