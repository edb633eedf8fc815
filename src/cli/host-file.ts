import { mkdirSync, realpathSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { applyEdits, findNodeAtLocation, getNodeValue, modify } from "jsonc-parser";
import { parseSavedJson, readSavedFile } from "../config/saved-json.ts";
import { decodeSaved } from "../core/charset.ts";
import { accept, type Refusal, type Result, refuse } from "../core/errors.ts";
import { canonicalJson, isObject, type JsonObject } from "../core/json.ts";
import { createFile, replaceFile } from "../store/private-files.ts";

/** Claude Code keeps its history in the same file. */
const MAX_HOST_FILE_BYTES = 64 * 1024 * 1024;

export interface Merged {
  changed: boolean;
  /** True when the file already had an entry of this name. */
  updated?: boolean;
  backup?: string;
}

/** Sets one server's entry in a host's file. Other servers, comments, and settings added to the entry all stay. */
export function mergeIntoHostFile(path: string, section: string, name: string, entry: JsonObject): Result<Merged> {
  const read = readSavedFile(path, MAX_HOST_FILE_BYTES);
  if (!read.ok) return untouched(read.error.message);
  const original = read.value;
  const isBlank = !original || decodeSaved(original)?.trim() === "";
  const json = parseSavedJson(isBlank ? Buffer.from("{}\n") : original, path);
  if (!json.ok) return untouched(json.error.message);
  const { text, root } = json.value;

  // An edit goes to the first of two equal keys, and a host reads the last.
  const sections = root.children?.filter((property) => property.children?.[0]?.value === section) ?? [];
  if (sections.length > 1) return untouched(`"${section}" is in ${path} twice.`);
  const servers = findNodeAtLocation(root, [section]);
  if (servers && servers.type !== "object") return untouched(`"${section}" in ${path} is not an object.`);

  const entries = servers?.children?.filter((property) => property.children?.[0]?.value === name) ?? [];
  if (entries.length > 1) return untouched(`"${name}" is in ${path} twice.`);

  const node = findNodeAtLocation(root, [section, name]);
  const old: unknown = node && getNodeValue(node);
  const merged = isObject(old) ? mergeEntries(old, entry) : entry;
  if (canonicalJson(old) === canonicalJson(merged)) return accept({ changed: false });

  const indent = text.match(/^[ \t]+(?=")/m)?.[0] ?? "  ";
  const formattingOptions = { insertSpaces: !indent.includes("\t"), tabSize: indent.length };
  const edited = applyEdits(text, modify(text, [section, name], merged, { formattingOptions }));
  if (!original) {
    mkdirSync(dirname(path), { recursive: true });
    replaceFile(path, edited);
    return accept({ changed: true });
  }
  const backup = backUp(path, original);
  // Through the link, if the file is one into somebody's dotfiles.
  replaceFile(realpathSync(path), edited, statSync(path).mode & 0o777);
  return accept({ changed: true, updated: node !== undefined, backup });
}

function mergeEntries(old: JsonObject, entry: JsonObject): JsonObject {
  const env = { ...(isObject(old.env) && old.env), ...(isObject(entry.env) && entry.env) };
  return { ...old, ...entry, ...(Object.keys(env).length > 0 && { env }) };
}

function backUp(path: string, content: Buffer): string {
  for (let number = 1; ; number++) {
    const backup = `${path}${number === 1 ? "" : `.${number}`}.bak`;
    if (createFile(backup, content)) return backup;
  }
}

function untouched(message: string): Refusal {
  return refuse("bad_config", {
    message,
    next: "The file was not changed. Correct it, or use --print and add the entry by hand.",
  });
}
