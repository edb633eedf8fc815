import { existsSync, lstatSync, readFileSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { createScanner, type Node, type ParseError, parseTree, printParseErrorCode } from "jsonc-parser";
import { decodeSaved } from "../core/charset.ts";
import { accept, messageOf, type Result, systemCode } from "../core/errors.ts";
import { MAX_JSON_DEPTH } from "../core/json.ts";
import { badConfig } from "./bad-config.ts";

export const MAX_SETTINGS_BYTES = 1024 * 1024;
const COARSEST_FILE_TIME_MS = 2500;
const CODE_FENCE = "```";

export interface SavedJson {
  text: string;
  root: Node;
}

/** A file's bytes, or undefined if there is no such file. */
export function readSavedFile(path: string, maxBytes = MAX_SETTINGS_BYTES): Result<Buffer | undefined> {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats) {
      const link = danglingLink(path);
      return link
        ? badConfig(`${link} is a link to something that does not exist.`, "Ask the owner to restore what it points to")
        : accept(undefined);
    }
    if (!stats.isFile()) return badConfig(`${path} is not a file.`);
    if (stats.size > maxBytes) return badConfig(`${path} is larger than ${maxBytes / 1024 / 1024} MB.`);
    return accept(readFileSync(path));
  } catch (error) {
    return badConfig(`${path} cannot be read (${systemCode(error) ?? messageOf(error)}).`);
  }
}

/** A link into a disk that is not mounted looks like no file at all, and no file means the default limits. */
function danglingLink(path: string): string | undefined {
  const entry = lstatSync(path, { throwIfNoEntry: false });
  if (entry) return entry.isSymbolicLink() && !existsSync(path) ? path : undefined;
  return dirname(path) === path ? undefined : danglingLink(dirname(path));
}

/** A JSON object as editors save it: UTF-8 or UTF-16, comments, trailing commas. Errors never quote the content. */
export function parseSavedJson(bytes: Uint8Array, path: string): Result<SavedJson> {
  const text = decodeSaved(bytes);
  if (text === undefined) return badConfig(`${path} is not UTF-8 or UTF-16 text.`, "Ask the owner to save it as UTF-8");
  if (text.trimStart().startsWith(CODE_FENCE)) {
    return badConfig(`${path} has Markdown's ${CODE_FENCE} lines around its JSON.`, "Ask the owner to remove them");
  }
  if (nestsTooDeeply(text)) return badConfig(`${path} is nested more than ${MAX_JSON_DEPTH} levels deep.`);

  const errors: ParseError[] = [];
  const root = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  const [error] = errors;
  if (error) {
    const line = text.slice(0, error.offset).split(/\r\n|\r|\n/).length;
    const what = printParseErrorCode(error.error)
      .replace(/\B[A-Z]/g, " $&")
      .toLowerCase();
    const hint = error.offset >= text.trimEnd().length ? " The file looks cut short." : "";
    return badConfig(`${path} is not valid JSON at line ${line}: ${what}.${hint}`);
  }
  // An editor empties a file for a moment while it saves it, and that moment must not lift the limits.
  if (!root) return badConfig(`${path} is empty.`, "Ask the owner to restore it, or write {} in it");
  if (root.type !== "object") return badConfig(`${path} must hold one JSON object, in { and }.`);
  return accept({ text, root });
}

function nestsTooDeeply(text: string): boolean {
  const scanner = createScanner(text, true);
  for (let depth = 0; scanner.getPosition() < text.length; ) {
    scanner.scan();
    const first = text[scanner.getTokenOffset()];
    if (first === "{" || first === "[") depth += 1;
    if (first === "}" || first === "]") depth = Math.max(0, depth - 1);
    if (depth > MAX_JSON_DEPTH) return true;
  }
  return false;
}

/** Looks at `path` on every use, so that a change applies at once, and interprets it again only when it has changed. */
export function followFile<T>(path: string, interpret: (bytes: Buffer | undefined) => Result<T>): () => Result<T> {
  let last: { bytes: Buffer | undefined; value: Result<T>; stamp?: string } | undefined;
  return () => {
    const stamp = last?.bytes && stampOf(path);
    if (stamp && last?.stamp === stamp) return last.value;
    const read = readSavedFile(path);
    if (!read.ok) return read;
    const bytes = read.value;
    const same = bytes && last?.bytes ? bytes.equals(last.bytes) : bytes === last?.bytes;
    last = { bytes, stamp, value: last && same ? last.value : interpret(bytes) };
    return last.value;
  };
}

/** Changes when the file does. There is none for a file so fresh that a second change could still get the same time. */
function stampOf(path: string): string | undefined {
  try {
    const { ino, size, ctimeMs, mtimeMs } = statSync(path);
    return Date.now() - Math.max(ctimeMs, mtimeMs) > COARSEST_FILE_TIME_MS
      ? `${ino} ${size} ${ctimeMs} ${mtimeMs}`
      : undefined;
  } catch {
    return undefined;
  }
}
