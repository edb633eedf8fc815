import { applyEdits, createScanner, modify, type Node } from "jsonc-parser";
import { isUnset, typedIn } from "../config/config-keys.ts";
import { LIMIT_NAMES } from "../config/limits.ts";
import type { SavedJson } from "../config/saved-json.ts";

const LISTS = ["services.allow", "services.block", "payees.allow", "payees.block", "networks"];
const COUNTS = ["limits.callsPerMinute", "payees.minTrustScore"];

/** The rules that can be changed one by one, each as the text of a form's field. A list has one item to a line. */
export const RULE_FIELDS = [...new Set([...LIMIT_NAMES.map((name) => `limits.${name}`), ...COUNTS, ...LISTS])];

export function readField({ text, root }: SavedJson, field: string): string {
  const node = field.split(".").reduce<Node | undefined>((parent, key) => childOf(parent, key)?.value, root);
  if (!node || isUnset(node)) return "";
  const items = node.type === "array" ? (node.children ?? []) : [node];
  return items.map((item) => typedIn({ path: "", text }, item)).join("\n");
}

/** The file's text with that one value changed. A cleared rule becomes null, since removing a key takes comments along. */
export function withField({ text, root }: SavedJson, field: string, typed: string): string {
  const value = jsonValue(field, typed.trim());
  const [first = "", second] = field.split(".");
  const section = childOf(root, first);
  if (!section) return value === null ? text : inserted(text, field.split("."), value);
  if (second === undefined) return replaced(text, section.value, value);
  if (section.value.type !== "object") return replaced(text, section.value, { [second]: value });
  const entry = childOf(section.value, second);
  if (entry) return replaced(text, entry.value, value);
  return value === null ? text : inserted(text, [section.key, second], value);
}

function jsonValue(field: string, typed: string): string | number | string[] | null {
  if (typed === "") return null;
  // A network's name may be typed with a space in it.
  const separator = field === "networks" ? /[\r\n,;]/ : /[\s,;]/;
  if (LISTS.includes(field)) {
    const items = typed.split(separator).flatMap((item) => item.trim() || []);
    // Nothing but separators goes to the parser as it is, to be refused: an empty list allows everything.
    return items.length > 0 ? items : typed;
  }
  return COUNTS.includes(field) && /^\d{1,9}$/.test(typed) ? Number(typed) : typed;
}

/** As the parser finds it: in any letter case, and one that is set before one that is not. */
function childOf(parent: Node | undefined, name: string): { key: string; value: Node } | undefined {
  const found = (parent?.type === "object" ? (parent.children ?? []) : []).flatMap(({ children: [key, value] = [] }) =>
    value && String(key?.value).trim().toLowerCase() === name.toLowerCase() ? { key: String(key?.value), value } : [],
  );
  return found.find(({ value }) => !isUnset(value)) ?? found[0];
}

function inserted(text: string, path: string[], value: unknown): string {
  const formattingOptions = { insertSpaces: !/^\t/m.test(text), tabSize: 2 };
  // At the front, so that a comment at the end of a line stays beside its own key.
  return applyEdits(text, modify(text, path, value, { formattingOptions, getInsertionIndex: () => 0 }));
}

function replaced(text: string, { offset, length }: Node, value: unknown): string {
  const indent = text.slice(text.lastIndexOf("\n", offset) + 1).match(/^[ \t]*/)?.[0];
  const newLine = `${text.includes("\r\n") ? "\r\n" : "\n"}${indent}  `;
  const comments = commentsIn(text.slice(offset, offset + length)).map((comment) => comment + newLine);
  const written = JSON.stringify(value).replaceAll('","', '", "');
  return text.slice(0, offset) + comments.join("") + written + text.slice(offset + length);
}

function commentsIn(text: string): string[] {
  const [scanner, comments] = [createScanner(text), [] as string[]];
  while (scanner.getPosition() < text.length) {
    scanner.scan();
    const token = text.slice(scanner.getTokenOffset(), scanner.getPosition());
    if (token.startsWith("/")) comments.push(token);
  }
  return comments;
}
