import { getNodeValue } from "jsonc-parser";
import { parseSavedJson } from "../config/saved-json.ts";
import { typedValue } from "../config/typed-value.ts";
import { decodeSaved } from "../core/charset.ts";
import { accept, type Refusal, type Result, refuse } from "../core/errors.ts";
import { FAMILIES, type Family, findNetwork, type Network } from "../core/networks.ts";
import type { ParsedKey } from "./account.ts";
import { KEYRINGS } from "./families.ts";
import type { Keys } from "./wallet-file.ts";

const FIELDS_OF_402MD: readonly [Family, string][] = [
  ["evm", "evmPrivateKey"],
  ["stellar", "stellarSecret"],
];

export interface Imported {
  keys: Keys;
  network?: Network;
}

/**
 * Reads a bare key, a line of a .env file, or a 402.md wallet file. `source` names it in errors. No key of one family
 * reads as another's, and `likely` is the family whose complaint is given about text that is none.
 */
export async function readImport(bytes: Uint8Array, source: string, likely: Family): Promise<Result<Imported>> {
  const text = decodeSaved(bytes)?.trim();
  if (!text) return unreadable(`${source} is empty, or is not text.`);
  if (/^(?:[{/]|```)/.test(text)) return read402md(bytes, source);

  const line = text.replace(/(?:^|\s)#.*/g, "").trim();
  const typed = typedValue(line.replace(/^(?:export\s+)?\w*(?:KEY|SECRET)\s*=/i, "")) ?? "";
  let why = "";
  for (const family of FAMILIES) {
    const parsed = await parse(family, typed);
    if (parsed.ok) return accept({ keys: { [family]: parsed.key } });
    if (family === likely) why = parsed.why;
  }
  return unreadable(`${source} ${why}.`);
}

async function parse(family: Family, typed: string): Promise<ParsedKey> {
  return (await KEYRINGS[family]()).parse(typed);
}

async function read402md(bytes: Uint8Array, source: string): Promise<Result<Imported>> {
  const json = parseSavedJson(bytes, source);
  if (!json.ok) return unreadable(json.error.message);
  const fields = Object.entries<unknown>(getNodeValue(json.value.root));
  const field = (name: string): string | undefined => {
    const value = fields.find(([key]) => key.trim().toLowerCase() === name.toLowerCase())?.[1];
    return typeof value === "string" ? typedValue(value) : undefined;
  };

  if (fields.some(([key]) => key === "keys" || key === "sealed")) {
    return refuse("invalid_input", {
      message: `${source} is a Purser wallet file, which needs no import.`,
      next: "Nothing was changed. Copy it, as wallet.json, into a home folder that has no wallet.",
    });
  }
  const keys: Keys = {};
  for (const [family, name] of FIELDS_OF_402MD) {
    const typed = field(name);
    if (typed === undefined) continue;
    const parsed = await parse(family, typed);
    if (!parsed.ok) return unreadable(`${name} in ${source} ${parsed.why}.`);
    keys[family] = parsed.key;
  }
  if (Object.keys(keys).length === 0) return unreadable(`${source} has no evmPrivateKey and no stellarSecret.`);

  const named = field("network");
  const network = named === undefined ? undefined : findNetwork(named);
  if (named !== undefined && !network) return unreadable(`${source} names a network that Purser does not know.`);
  return accept({ keys, network });
}

function unreadable(message: string): Refusal {
  return refuse("invalid_input", {
    message,
    next: "Nothing was changed. Give an EVM key (64 hexadecimal digits), a Stellar secret (S…), a Solana key (base58, or a list of 64 numbers), or a 402.md wallet file that holds one.",
  });
}
