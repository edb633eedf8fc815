import { getNodeValue } from "jsonc-parser";
import * as z from "zod";
import { badConfig, badVariable, quoted } from "../config/bad-config.ts";
import { parseSavedJson } from "../config/saved-json.ts";
import { accept, type Result } from "../core/errors.ts";
import { parseJson } from "../core/json.ts";
import { findNetwork, type Network, suggestNetworks } from "../core/networks.ts";
import { lazily } from "../core/waiting.ts";
import { seal, sealedSchema, unseal } from "./seal.ts";

export const WALLET_VERSION = 1;

/** One secret for each chain family. A family that Purser does not know is kept as it is. */
const keysSchema = z.record(z.string(), z.string());
export type Keys = z.infer<typeof keysSchema>;

const common = {
  version: z.literal([WALLET_VERSION, `${WALLET_VERSION}`]),
  network: z.string(),
  createdAt: z.string(),
};
const fileSchema = z.xor([z.object({ ...common, keys: keysSchema }), z.object({ ...common, sealed: sealedSchema })]);

const KEEP_IT =
  "The file was not changed. It may hold the only key, so it must not be deleted. Ask the owner to restore it from a copy";

export interface WalletContent {
  network: Network;
  createdAt: string;
  keys: Keys;
}

export interface WalletFile extends Omit<WalletContent, "keys"> {
  encrypted: boolean;
  /** Decrypts once, on first use. */
  keys: () => Promise<Result<Keys>>;
}

export function parseWalletFile(bytes: Uint8Array, path: string, passphrase: string | undefined): Result<WalletFile> {
  const json = parseSavedJson(bytes, path);
  if (!json.ok) return badConfig(json.error.message, KEEP_IT);
  const value: Record<string, unknown> = getNodeValue(json.value.root);
  const version = ["number", "string"].includes(typeof value.version) ? Number(value.version) : Number.NaN;
  if (version > WALLET_VERSION) {
    return badConfig(`${path} has format ${version}, from a newer Purser.`, "Ask the owner to upgrade Purser");
  }
  if ("evmPrivateKey" in value || "stellarSecret" in value) {
    return badConfig(
      `${path} is a 402.md wallet.`,
      "Ask the owner to move it elsewhere and run `purser wallet import`",
    );
  }

  const { data: file } = fileSchema.safeParse(value);
  if (!file) return badConfig(`${path} is not a Purser wallet file, or is damaged.`, KEEP_IT);
  const network = findNetwork(file.network);
  if (!network) {
    return badConfig(`"network" in ${path} is ${quoted(file.network)}. ${suggestNetworks(file.network)}`);
  }

  const keys = lazily(async (): Promise<Result<Keys>> => {
    if ("keys" in file) return accept(file.keys);
    if (!passphrase) return badVariable(`${path} is encrypted, and PURSER_PASSPHRASE is not set.`);
    const { data } = keysSchema.safeParse(parseJson((await unseal(file.sealed, passphrase)) ?? ""));
    return data ? accept(data) : badVariable(`PURSER_PASSPHRASE does not open ${path}.`);
  });
  return accept({ network, createdAt: file.createdAt, encrypted: "sealed" in file, keys });
}

export async function formatWalletFile(content: WalletContent, passphrase: string | undefined): Promise<string> {
  const { network, createdAt, keys } = content;
  const secrets = passphrase ? { sealed: await seal(JSON.stringify(keys), passphrase) } : { keys };
  return `${JSON.stringify({ version: WALLET_VERSION, network: network.name, createdAt, ...secrets }, null, 2)}\n`;
}
