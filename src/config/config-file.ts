import type { Node } from "jsonc-parser";
import { accept, type Result } from "../core/errors.ts";
import { badConfig } from "./bad-config.ts";
import { readAmount, readKeys, type Source } from "./config-keys.ts";
import { DEFAULT_EXPOSURE, type ExposureLimits, readExposure } from "./exposure-limits.ts";
import { LIMIT_NAMES, type Limits } from "./limits.ts";
import { parseSavedJson } from "./saved-json.ts";

export interface ConfigFile {
  limits: Partial<Limits>;
  exposure: ExposureLimits;
}

/**
 * Rules that this version cannot enforce. Their names are reserved, and setting one stops all spending:
 * an owner who writes a rule believes that it holds.
 */
const RESERVED_SECTIONS = ["services", "payees", "networks"];
const RESERVED_LIMITS = ["perMonth", "perServiceDay", "perEndpointDay", "callsPerMinute", "approveAbove"];

const EXAMPLES = { limits: '{ "perDay": "5" }', offline: '{ "maxPendingCount": 3 }' };

export function parseConfigFile(bytes: Uint8Array | undefined, path: string): Result<ConfigFile> {
  if (!bytes) return accept({ limits: {}, exposure: DEFAULT_EXPOSURE });
  const json = parseSavedJson(bytes, path);
  if (!json.ok) return json;
  const source = { path, text: json.value.text };

  const sections = readKeys(json.value.root, path, { known: Object.keys(EXAMPLES), reserved: RESERVED_SECTIONS });
  if (!sections.ok) return sections;
  for (const [name, example] of Object.entries(EXAMPLES)) {
    const type = sections.value.get(name)?.type ?? "object";
    if (type !== "object") return badConfig(`"${name}" in ${path} must be an object, such as ${example}.`);
  }

  const limits = readLimits(source, sections.value.get("limits"));
  if (!limits.ok) return limits;
  const exposure = readExposure(source, sections.value.get("offline"));
  return exposure.ok ? accept({ limits: limits.value, exposure: exposure.value }) : exposure;
}

function readLimits(source: Source, section: Node | undefined): Result<Partial<Limits>> {
  const limits: Partial<Limits> = {};
  if (!section) return accept(limits);
  const keys = readKeys(section, source.path, { known: LIMIT_NAMES, reserved: RESERVED_LIMITS });
  if (!keys.ok) return keys;
  for (const name of LIMIT_NAMES) {
    const node = keys.value.get(name);
    const amount = node && readAmount(source, node, `limits.${name}`);
    if (amount && !amount.ok) return amount;
    if (amount) limits[name] = amount.value;
  }
  return accept(limits);
}
