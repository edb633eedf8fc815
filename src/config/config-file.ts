import type { Node } from "jsonc-parser";
import { accept, type Result } from "../core/errors.ts";
import { badConfig } from "./bad-config.ts";
import { type CardBudget, readCardBudget } from "./cards.ts";
import { readAmount, readKeys, readWholeNumber, type Source } from "./config-keys.ts";
import { DEFAULT_EXPOSURE, type ExposureLimits, readExposure } from "./exposure-limits.ts";
import { AMOUNT_LIMITS, LIMIT_NAMES, type Limits } from "./limits.ts";
import { OPEN_POLICY, type Policy, readPolicy } from "./policy.ts";
import { parseSavedJson } from "./saved-json.ts";

export interface ConfigFile {
  limits: Partial<Limits>;
  exposure: ExposureLimits;
  policy: Policy;
  cards?: CardBudget;
}

const EXAMPLES = {
  limits: '{ "perDay": "5" }',
  offline: '{ "maxPendingCount": 3 }',
  services: '{ "allow": ["*.example.com"] }',
  payees: '{ "block": ["0x…"] }',
  cards: '{ "currency": "USD", "perDay": "50" }',
};

export function parseConfigFile(bytes: Uint8Array | undefined, path: string): Result<ConfigFile> {
  if (!bytes) return accept({ limits: {}, exposure: DEFAULT_EXPOSURE, policy: OPEN_POLICY });
  const json = parseSavedJson(bytes, path);
  if (!json.ok) return json;
  const source = { path, text: json.value.text };

  const sections = readKeys(json.value.root, path, [...Object.keys(EXAMPLES), "networks"]);
  if (!sections.ok) return sections;
  for (const [name, example] of Object.entries(EXAMPLES)) {
    const type = sections.value.get(name)?.type ?? "object";
    if (type !== "object") return badConfig(`"${name}" in ${path} must be an object, such as ${example}.`);
  }

  const limits = readLimits(source, sections.value.get("limits"));
  if (!limits.ok) return limits;
  const exposure = readExposure(source, sections.value.get("offline"));
  if (!exposure.ok) return exposure;
  const cards = readCardBudget(source, sections.value.get("cards"));
  if (!cards.ok) return cards;
  const policy = readPolicy(source, sections.value);
  if (!policy.ok) return policy;
  return accept({ limits: limits.value, exposure: exposure.value, policy: policy.value, cards: cards.value });
}

function readLimits(source: Source, section: Node | undefined): Result<Partial<Limits>> {
  const limits: Partial<Limits> = {};
  if (!section) return accept(limits);
  const keys = readKeys(section, source.path, LIMIT_NAMES);
  if (!keys.ok) return keys;
  for (const name of AMOUNT_LIMITS) {
    const node = keys.value.get(name);
    const amount = node && readAmount(source, node, `limits.${name}`);
    if (amount && !amount.ok) return amount;
    if (amount) limits[name] = amount.value;
  }
  const rate = keys.value.get("callsPerMinute");
  if (!rate) return accept(limits);
  const calls = readWholeNumber(source, rate, "limits.callsPerMinute");
  return calls.ok ? accept({ ...limits, callsPerMinute: calls.value }) : calls;
}
