import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import { badConfig, badVariable } from "../config/bad-config.ts";
import type { Home } from "../config/home.ts";
import { parseHostList } from "../config/host-list.ts";
import { readSavedFile } from "../config/saved-json.ts";
import { typedValue } from "../config/typed-value.ts";
import { type Environment, readVariable } from "../config/variables.ts";
import { decodeSaved } from "../core/charset.ts";
import { accept, type Result } from "../core/errors.ts";
import { isAgentToken } from "../spending/agents.ts";
import { createFile, ensurePrivateFolder } from "../store/private-files.ts";

const SENDABLE = /^[\x20-\x7e]+$/;

export interface Access {
  token: string;
  /** Where the owner finds the token, since it is never printed. */
  tokenSource: string;
  allowedHosts: string[];
}

/** Who may use the HTTP server. It is read apart from the other settings, so that their faults can reach the agent. */
export function readAccess(environment: Environment, home: Home): Result<Access> {
  const hosts = parseHostList("PURSER_ALLOWED_HOSTS", readVariable(environment, "PURSER_ALLOWED_HOSTS"));
  if (!hosts.ok) return hosts;
  const allowedHosts = hosts.value.map(({ host }) => host);

  const given = readVariable(environment, "PURSER_TOKEN");
  if (given !== undefined) {
    // It would be the default agent's from then on, beyond its own limits and the reach of `agents revoke`.
    if (isAgentToken(given))
      return badVariable("PURSER_TOKEN is the default agent's, and holds a named agent's token.");
    return SENDABLE.test(given)
      ? accept({ token: given, tokenSource: "PURSER_TOKEN", allowedHosts })
      : badVariable("PURSER_TOKEN has a character that an HTTP header cannot carry.");
  }

  ensurePrivateFolder(home.folder);
  if (!existsSync(home.token)) createFile(home.token, `${randomBytes(32).toString("base64url")}\n`);
  const saved = readSavedFile(home.token);
  if (!saved.ok) return saved;
  const token = typedValue(saved.value && decodeSaved(saved.value));
  return token && SENDABLE.test(token)
    ? accept({ token, tokenSource: home.token, allowedHosts })
    : badConfig(`${home.token} does not hold one token.`, "Delete it, and a new one is made");
}
