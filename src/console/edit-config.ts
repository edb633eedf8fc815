import { createHash } from "node:crypto";
import { realpathSync, statSync } from "node:fs";
import { parseConfigFile } from "../config/config-file.ts";
import type { Home } from "../config/home.ts";
import { MAX_SETTINGS_BYTES, parseSavedJson, readSavedFile } from "../config/saved-json.ts";
import { decodeSaved } from "../core/charset.ts";
import { accept, messageOf, type Refusal, type Result, refuse, systemCode } from "../core/errors.ts";
import { ensurePrivateFolder, replaceFile } from "../store/private-files.ts";
import { RULE_FIELDS, readField, withField } from "./rule-fields.ts";

const NO_FILE = "{}\n";
const NAME = "config.json";

export interface ConfigDraft {
  /** Names these very bytes. An edit must bring it back. */
  version: string;
  text: string;
  /** Absent while the file is not JSON. */
  fields?: Record<string, string>;
  problem?: string;
}

export type ConfigEdit = { version: string } & ({ text: string } | { fields: Record<string, string> });

export function readConfigDraft({ config }: Home): Result<ConfigDraft> {
  const saved = readSavedFile(config);
  if (!saved.ok) return saved;
  const bytes = saved.value ?? Buffer.from(NO_FILE);
  const [json, parsed] = [parseSavedJson(bytes, NAME), parseConfigFile(bytes, NAME)];
  return accept({
    version: createHash("sha256").update(bytes).digest("hex"),
    text: decodeSaved(bytes) ?? bytes.toString(),
    fields: json.ok ? Object.fromEntries(RULE_FIELDS.map((field) => [field, readField(json.value, field)])) : undefined,
    problem: parsed.ok ? undefined : parsed.error.message,
  });
}

/** Writes only what the parser accepts, and only over the version that the owner was looking at. */
export function editConfig(home: Home, edit: ConfigEdit): Result<ConfigDraft> {
  const draft = readConfigDraft(home);
  if (!draft.ok) return draft;
  if (draft.value.version !== edit.version) {
    return refuse("idempotency_conflict", {
      message: `${NAME} has changed since you opened it.`,
      next: "Nothing was saved. Load the new rules, and make your change again.",
    });
  }
  const text = "text" in edit ? accept(edit.text) : withFields(draft.value.text, edit.fields);
  if (!text.ok) return text;
  const bytes = Buffer.from(text.value);
  if (bytes.length > MAX_SETTINGS_BYTES) return notSaved(`${NAME} would be over ${MAX_SETTINGS_BYTES} bytes.`);
  const parsed = parseConfigFile(bytes, NAME);
  if (!parsed.ok) return notSaved(parsed.error.message);

  try {
    ensurePrivateFolder(home.folder);
    const before = statSync(home.config, { throwIfNoEntry: false });
    // Through a link, so that the file it points to changes and the link stays.
    replaceFile(before ? realpathSync(home.config) : home.config, bytes, before && before.mode & 0o777);
  } catch (error) {
    return refuse("storage_error", {
      message: `${home.config} cannot be written (${systemCode(error) ?? messageOf(error)}).`,
      next: "Check the disk's free space and the folder's permissions.",
    });
  }
  return readConfigDraft(home);
}

function withFields(original: string, fields: Record<string, string>): Result<string> {
  let text = original;
  for (const [field, typed] of Object.entries(fields)) {
    if (!RULE_FIELDS.includes(field)) return notSaved(`The rules that can be set are ${RULE_FIELDS.join(", ")}.`);
    const json = parseSavedJson(Buffer.from(text), NAME);
    if (!json.ok) return notSaved(json.error.message);
    text = withField(json.value, field, typed);
  }
  return accept(text);
}

function notSaved(message: string): Refusal {
  return refuse("invalid_input", { message, next: "Nothing was saved, and the rules are as they were." });
}
