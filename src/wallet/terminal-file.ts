import { randomBytes } from "node:crypto";
import { getNodeValue } from "jsonc-parser";
import * as z from "zod";
import { badConfig, badVariable } from "../config/bad-config.ts";
import type { Home } from "../config/home.ts";
import { parseSavedJson, readSavedFile } from "../config/saved-json.ts";
import { PLAIN_NAME, type Settings } from "../config/settings.ts";
import { accept, type Result } from "../core/errors.ts";
import { createFile, ensurePrivateFolder } from "../store/private-files.ts";
import { seal, sealedSchema, unseal } from "./seal.ts";
import { Terminal } from "./terminal.ts";

const VERSION = 1;
const SECRET_BYTES = 32;

const fileSchema = z.object({
  version: z.literal([VERSION, `${VERSION}`]),
  id: z.string().regex(PLAIN_NAME),
  secret: z.union([z.string().regex(/^[0-9a-f]{64}$/i), sealedSchema]),
});

type TerminalSettings = Pick<Settings, "terminalId" | "passphrase">;

/** Opens terminal.json on first use, and makes it if there is none. A failure is not kept. */
export function terminalIn(home: Home, settings: TerminalSettings): () => Promise<Result<Terminal>> {
  let opening: Promise<Result<Terminal>> | undefined;
  return async () => {
    opening ??= open(home, settings);
    let result: Result<Terminal> | undefined;
    try {
      result = await opening;
      return result;
    } finally {
      if (!result?.ok) opening = undefined;
    }
  };
}

async function open(home: Home, { terminalId, passphrase }: TerminalSettings): Promise<Result<Terminal>> {
  const path = home.terminal;
  const read = readTerminalFile(path);
  if (!read.ok) return read;
  const file = read.value;
  if (!file) {
    // Of two processes that each make one, both go on with the first's.
    ensurePrivateFolder(home.folder);
    createFile(path, await newFile(passphrase));
    return open(home, { terminalId, passphrase });
  }

  const secret = typeof file.secret === "string" ? file.secret : passphrase && (await unseal(file.secret, passphrase));
  if (!secret)
    return badVariable(
      `${path} is encrypted, and PURSER_PASSPHRASE ${passphrase ? "does not open it" : "is not set"}.`,
    );
  return accept(new Terminal(terminalId ?? file.id, Buffer.from(secret, "hex")));
}

/** Undefined if there is no such file. */
export function readTerminalFile(path: string): Result<z.infer<typeof fileSchema> | undefined> {
  const bytes = readSavedFile(path);
  if (!bytes.ok) return bytes;
  if (!bytes.value) return accept(undefined);
  const json = parseSavedJson(bytes.value, path);
  if (!json.ok) return json;
  const content = getNodeValue(json.value.root);
  if (["number", "string"].includes(typeof content.version) && Number(content.version) > VERSION)
    return badConfig(`${path} is from a newer Purser.`, "Ask the owner to upgrade Purser");
  const file = fileSchema.safeParse(content).data;
  return file ? accept(file) : badConfig(`${path} is not a terminal file.`, "Ask the owner to restore it from a copy");
}

async function newFile(passphrase: string | undefined): Promise<string> {
  const secret = randomBytes(SECRET_BYTES).toString("hex");
  const id = `term_${randomBytes(6).toString("hex")}`;
  return `${JSON.stringify({ version: VERSION, id, secret: passphrase ? await seal(secret, passphrase) : secret }, null, 2)}\n`;
}
