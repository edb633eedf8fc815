import { absolutePath } from "../config/home.ts";
import { MAX_SETTINGS_BYTES, readSavedFile } from "../config/saved-json.ts";
import { KEY_VARIABLES } from "../config/variables.ts";
import { accept, type Refusal, type Result, refuse } from "../core/errors.ts";
import { FAMILIES, type Family, homeNetwork } from "../core/networks.ts";
import { networkNamed } from "../purchase/named-network.ts";
import { createWallet, describeNewWallet, type NewWallet } from "../purchase/new-wallet.ts";
import { type Imported, readImport } from "../wallet/key-import.ts";
import { noWallet } from "../wallet/wallet.ts";
import { type Ending, type Reporting, report, table } from "./output.ts";
import { askSecret, confirmed } from "./prompts.ts";
import { qrCode } from "./wallet-show.ts";
import { withContext } from "./with-purser.ts";

const WALLET_OF_402MD = "~/.402md/wallet.json";

interface Options extends Reporting {
  network?: string;
}

export function create(options: Options): Promise<Ending> {
  return withContext(async (context) =>
    report(await createWallet(context, options.network ?? context.network.name), options, describe),
  );
}

export function importKey(file: string | undefined, options: Options & { from402md?: boolean }): Promise<Ending> {
  return withContext(async (context) => {
    if (file !== undefined && options.from402md)
      return invalid("A file and --from-402md were both given.", "Give one.");
    const asked = options.network === undefined ? undefined : networkNamed(options.network);
    if (asked && !asked.ok) return asked;
    const imported = await readKey(
      options.from402md ? WALLET_OF_402MD : file,
      (asked?.value ?? context.network).family,
    );
    if (!imported.ok) return imported;
    const { keys } = imported.value;
    const named = asked?.value ?? imported.value.network ?? context.network;
    const family = [named.family, ...FAMILIES].find((each) => keys[each]) ?? named.family;
    const network = homeNetwork(family, named);
    const added = await context.wallet.add(keys, network);
    return added.ok ? report(await describeNewWallet(context, network), options, describe) : added;
  });
}

export function exportKey(options: Reporting & { yes?: boolean }): Promise<Ending> {
  return withContext(async ({ wallet }) => {
    const keys = await wallet.exportKeys();
    if (!keys.ok) return keys;
    const held = FAMILIES.filter((family) => keys.value[family]);
    if (held.length === 0) return noWallet();
    // One key stands alone, so that it can be piped. Several are told apart as in a .env file.
    const lines = held.map((family) => `${held.length > 1 ? `${KEY_VARIABLES[family]}=` : ""}${keys.value[family]}`);
    const agreed = await confirmed("Whoever sees the private key can take all the money. Print it?", options);
    return agreed.ok ? report(keys, options, () => lines) : agreed;
  });
}

export function encrypt(options: Reporting): Promise<Ending> {
  return withContext(async ({ wallet, home }) => {
    const encrypted = await wallet.encrypt();
    if (!encrypted.ok) return encrypted;
    return report(accept({ file: home.wallet, encrypted: true }), options, ({ file }) => [
      `${file} is encrypted. Purser now needs PURSER_PASSPHRASE, and without it the money is lost.`,
    ]);
  });
}

async function readKey(file: string | undefined, likely: Family): Promise<Result<Imported>> {
  if (file === undefined || file === "-") {
    const typed = process.stdin.isTTY ? await askSecret("Private key:") : await readStdin();
    return typed.ok ? readImport(Buffer.from(typed.value), "The input", likely) : typed;
  }
  if (/[0-9a-f]{64}|^S[A-Z2-7]{55}$|^[0-9a-z]{80,90}$|^\[\d/i.test(file)) {
    return invalid(
      "A key on the command line is kept in the shell's history.",
      "Run `purser wallet import` alone, and paste it at the prompt.",
    );
  }
  const path = absolutePath(file);
  const bytes = readSavedFile(path);
  if (!bytes.ok) return invalid(bytes.error.message, "Give a file that holds a key.");
  return bytes.value ? readImport(bytes.value, path, likely) : invalid(`There is no file ${path}.`, "Check the path.");
}

async function readStdin(): Promise<Result<Buffer>> {
  let bytes = Buffer.alloc(0);
  for await (const chunk of process.stdin) {
    bytes = Buffer.concat([bytes, chunk]);
    if (bytes.length > MAX_SETTINGS_BYTES) return invalid("The input is far too long for a key.", "Give only the key.");
  }
  return accept(bytes);
}

function invalid(message: string, fix: string): Refusal {
  return refuse("invalid_input", { message, next: `Nothing was changed. ${fix}` });
}

function describe({ address, network, file, encrypted, fund, note }: NewWallet): string[] {
  const facts = table([
    ["Address", address],
    ["Network", network],
    ["Key", `${file} (${encrypted ? "encrypted" : "not encrypted"})`],
  ]);
  return [...facts, "", qrCode(address), "", fund, note];
}
