import type { Node } from "jsonc-parser";
import { accept, type Refusal, type Result } from "../core/errors.ts";
import { parseUsdc } from "../core/money.ts";
import { nearest } from "../core/text.ts";
import { badConfig, quoted } from "./bad-config.ts";
import { LIMIT_NAMES, type Limits } from "./limits.ts";
import { parseSavedJson } from "./saved-json.ts";
import { typedValue } from "./typed-value.ts";

export interface ConfigFile {
  limits: Partial<Limits>;
}

/**
 * Rules that this version cannot enforce. Their names are reserved, and setting one stops all spending:
 * an owner who writes a rule believes that it holds.
 */
const RESERVED_SECTIONS = ["services", "payees", "networks", "offline"];
const RESERVED_LIMITS = ["perMonth", "perServiceDay", "perEndpointDay", "callsPerMinute", "approveAbove"];

export function parseConfigFile(bytes: Uint8Array | undefined, path: string): Result<ConfigFile> {
  if (!bytes) return accept({ limits: {} });
  const json = parseSavedJson(bytes, path);
  if (!json.ok) return json;

  const sections = readKeys(json.value.root, path, { known: ["limits"], reserved: RESERVED_SECTIONS });
  if (!sections.ok) return sections;
  const section = sections.value.get("limits");
  if (!section) return accept({ limits: {} });
  if (section.type !== "object") return badConfig(`"limits" in ${path} must be an object, such as { "perDay": "5" }.`);

  const keys = readKeys(section, path, { known: LIMIT_NAMES, reserved: RESERVED_LIMITS });
  if (!keys.ok) return keys;
  const limits: Partial<Limits> = {};
  for (const name of LIMIT_NAMES) {
    const node = keys.value.get(name);
    if (!node) continue;
    // A number is read from its own digits, never through a float.
    const raw = node.type === "string" ? node.value : json.value.text.slice(node.offset, node.offset + node.length);
    const typed = typedValue(raw) ?? "";
    const parsed = parseUsdc(typed);
    if (!parsed.ok) return badConfig(`limits.${name} in ${path}: ${quoted(typed)} ${parsed.why}.`);
    limits[name] = parsed.money;
  }
  return accept({ limits });
}

interface Vocabulary {
  known: readonly string[];
  reserved: readonly string[];
}

/** The keys that are set in an object, under their proper spelling. */
function readKeys(object: Node, path: string, { known, reserved }: Vocabulary): Result<Map<string, Node>> {
  const found = new Map<string, Node>();
  for (const property of object.children ?? []) {
    const [key, value] = property.children ?? [];
    const typed = String(key?.value).trim();
    const { name, edits } = nearest(typed, [...known, ...reserved]);
    if (edits > 0) return unknownKey(typed, name, path);
    if (!value || isUnset(value)) continue;
    if (reserved.includes(name)) {
      if (isEmpty(value)) continue;
      return badConfig(
        `"${name}" in ${path} is a rule that this version cannot enforce.`,
        "Ask the owner to remove it",
      );
    }
    if (found.has(name)) return badConfig(`"${name}" is set twice in ${path}.`, "Ask the owner to keep one");
    found.set(name, value);
  }
  return accept(found);
}

function unknownKey(typed: string, suggestion: string, path: string): Refusal {
  // "maxPerDay" and "MAX_PER_DAY" are what results and the environment call limits.perDay.
  const limit = nearest(typed.replace(/^max|[_\s-]/gi, ""), LIMIT_NAMES);
  const meant = limit.edits <= 1 ? `"${limit.name}", inside "limits"` : `"${suggestion}"`;
  return badConfig(`${path} has an unknown key ${quoted(typed)}. Did you mean ${meant}?`);
}

function isUnset(node: Node): boolean {
  return node.type === "null" || (node.type === "string" && typedValue(node.value) === undefined);
}

function isEmpty(node: Node): boolean {
  if (node.type === "property") return node.children?.slice(1).every(isEmpty) ?? true;
  return node.type === "object" || node.type === "array" ? (node.children ?? []).every(isEmpty) : isUnset(node);
}
