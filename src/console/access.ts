import { badVariable } from "../config/bad-config.ts";
import type { Home } from "../config/home.ts";
import { parseHostList } from "../config/host-list.ts";
import { readSavedFile } from "../config/saved-json.ts";
import { typedValue } from "../config/typed-value.ts";
import { type Environment, readVariable } from "../config/variables.ts";
import { decodeSaved } from "../core/charset.ts";
import { accept, type Result } from "../core/errors.ts";
import { tokenDigest } from "../net/bearer.ts";
import type { Purser } from "../purchase/purser.ts";

const MIN_PASSWORD_LENGTH = 12;
export const MAX_PASSWORD_LENGTH = 256;

export interface ConsoleAccess {
  password?: string;
  allowedHosts: string[];
}

/** Read apart from the other settings, so that the owner can get in while those are broken. */
export async function readConsoleAccess(purser: Purser, environment: Environment): Promise<Result<ConsoleAccess>> {
  const hosts = parseHostList("PURSER_ALLOWED_HOSTS", readVariable(environment, "PURSER_ALLOWED_HOSTS"));
  if (!hosts.ok) return hosts;
  const allowedHosts = hosts.value.map(({ host }) => host);
  const password = readVariable(environment, "PURSER_CONSOLE_PASSWORD");
  if (password === undefined) return accept({ allowedHosts });

  if (password.length < MIN_PASSWORD_LENGTH || password.length > MAX_PASSWORD_LENGTH)
    return badVariable(
      `PURSER_CONSOLE_PASSWORD must have ${MIN_PASSWORD_LENGTH} to ${MAX_PASSWORD_LENGTH} characters.`,
    );
  const tokens = [readVariable(environment, "PURSER_TOKEN"), savedToken(purser.home)];
  if (tokens.includes(password) || (await isNamedAgentsToken(purser, password)))
    return badVariable("PURSER_CONSOLE_PASSWORD is an agent's token, and would let that agent approve itself.");
  return accept({ password, allowedHosts });
}

function savedToken(home: Home): string | undefined {
  const saved = readSavedFile(home.token);
  return saved.ok ? typedValue(saved.value && decodeSaved(saved.value)) : undefined;
}

async function isNamedAgentsToken({ store }: Purser, password: string): Promise<boolean> {
  const hash = tokenDigest(password).toString("hex");
  const rows = await store.read((db) =>
    db.selectFrom("agents").select("name").where("token_hash", "=", hash).execute(),
  );
  return rows.length > 0;
}
