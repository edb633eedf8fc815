import { decodeSaved } from "../core/charset.ts";
import { accept, type Refusal, type Result } from "../core/errors.ts";
import type { JsonObject } from "../core/json.ts";
import { badManifest } from "./problem.ts";
import { readYaml } from "./read-yaml.ts";

export const MAX_MANIFEST_BYTES = 1024 * 1024;

const OPENING = /^\s*---[ \t\u00a0]*$/;
/** A manifest that was copied out of a chat or a README comes inside one. */
const CODE_FENCE = /^\s*```+\w*\s*$/;
const CLOSING_FENCE = /(?:^|\n)`{3,}$/;
const CLOSING = /^(?:---|\.\.\.)[ \t\u00a0]*$/;

export interface FrontMatter {
  fields: JsonObject;
  body: string;
  /** False if some bytes were neither UTF-8 nor UTF-16, and have become U+FFFD. */
  exact: boolean;
}

export function readFrontMatter(bytes: Uint8Array): Result<FrontMatter> {
  if (bytes.length > MAX_MANIFEST_BYTES) return manifestTooLarge();
  const exact = decodeSaved(bytes);
  // A legacy code page is not guessed at. Addresses and prices are ASCII, and read the same in all of them.
  const lines = (exact ?? new TextDecoder().decode(bytes)).split(/\r\r?\n|\r|\n/);

  const start = lines.findIndex((line) => line.trim() !== "" && !CODE_FENCE.test(line));
  if (start < 0) return badManifest("The manifest is empty.");
  if (!OPENING.test(lines[start] ?? "")) {
    return badManifest("This is not a SKILL.md manifest: it does not start with a line of ---.");
  }
  const end = lines.findIndex((line, index) => index > start && CLOSING.test(line));
  if (end < 0) return badManifest("The manifest's front matter has no closing line of ---. It may be cut short.");

  const fields = readYaml(lines.slice(start + 1, end).join("\n"), start + 1);
  if (!fields.ok && exact === undefined) {
    return badManifest(`${fields.error.message} The file is not UTF-8 or UTF-16, which may be the cause.`);
  }
  if (!fields.ok) return fields;
  const rest = lines.slice(end + 1).join("\n");
  const fenced = lines.slice(0, start).some((line) => CODE_FENCE.test(line));
  const body = fenced ? rest.trimEnd().replace(CLOSING_FENCE, "") : rest;
  return accept({ fields: fields.value, body, exact: exact !== undefined });
}

export function manifestTooLarge(): Refusal {
  return badManifest(`The manifest is larger than ${MAX_MANIFEST_BYTES / 1024 / 1024} MB.`);
}
