import { getNodeValue } from "jsonc-parser";
import { parseSavedJson } from "../config/saved-json.ts";
import { typedValue } from "../config/typed-value.ts";
import { decodeSaved } from "../core/charset.ts";
import { accept, type Refusal, type Result, refuse } from "../core/errors.ts";
import { BASE, BASE_SEPOLIA, findNetwork, type Network } from "../core/networks.ts";
import { parseEvmKey } from "./evm/account.ts";
import type { Keys } from "./wallet-file.ts";

export interface Imported {
  keys: Keys;
  network?: Network;
}

/** Reads a bare EVM key, a line of a .env file, or a 402.md wallet file. `source` names it in errors. */
export function readImport(bytes: Uint8Array, source: string): Result<Imported> {
  const text = decodeSaved(bytes)?.trim();
  if (!text) return unreadable(`${source} is empty, or is not text.`);
  if (/^(?:[{/]|```)/.test(text)) return read402md(bytes, source);
  const parsed = parseEvmKey(typedValue(text.replace(/^(?:export\s+)?\w*KEY\s*=/i, "")) ?? "");
  return parsed.ok ? accept({ keys: { evm: parsed.key } }) : unreadable(`${source} ${parsed.why}.`);
}

function read402md(bytes: Uint8Array, source: string): Result<Imported> {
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
  const typed = field("evmPrivateKey");
  if (!typed) return unreadable(`${source} has no evmPrivateKey, and this version pays on EVM networks only.`);
  const parsed = parseEvmKey(typed);
  if (!parsed.ok) return unreadable(`evmPrivateKey in ${source} ${parsed.why}.`);

  const stellar = field("stellarSecret");
  const named = field("network");
  const network = named === undefined ? undefined : inSameRealm(named);
  if (named !== undefined && !network) return unreadable(`${source} names a network that Purser does not know.`);
  return accept({ keys: { evm: parsed.key, ...(stellar && { stellar }) }, network });
}

/** A wallet that was on play money stays on play money. */
function inSameRealm(name: string): Network | undefined {
  if (/^stellar$/i.test(name)) return BASE;
  return /^stellar-testnet$/i.test(name) ? BASE_SEPOLIA : findNetwork(name);
}

function unreadable(message: string): Refusal {
  return refuse("invalid_input", {
    message,
    next: "Nothing was changed. Give a private key of 64 hexadecimal digits, or a 402.md wallet file that holds one.",
  });
}
