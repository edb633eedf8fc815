import { devNull, homedir } from "node:os";
import { isAbsolute, join, resolve } from "node:path";
import { Fault, type Refusal } from "../core/errors.ts";
import { badVariable, quoted } from "./bad-config.ts";
import { type DatabaseServer, readDatabaseServer } from "./database-url.ts";
import { findNearMiss } from "./near-misses.ts";
import { type Environment, readVariable } from "./variables.ts";

const DEFAULT_HOME = "~/.purser";
const MAX_HOME_LENGTH = 1024;
const USER_HOME = /^(?:~|\$HOME|\$\{HOME\}|\$\{userHome\}|%USERPROFILE%)(?=$|[/\\])/;

/** Everything that Purser keeps, by absolute path. */
export interface Home {
  folder: string;
  wallet: string;
  terminal: string;
  config: string;
  database: string;
  /** Set when the ledger is in PostgreSQL, and not in `database`. */
  server?: DatabaseServer;
  token: string;
  answers: string;
  locks: string;
  /** Can be deleted with no loss. */
  cache: string;
  /** Set when the settings name no usable folder or database. */
  refusal?: Refusal;
}

export function homeFrom(environment: Environment): Home {
  const typed = readVariable(environment, "PURSER_HOME");
  const refusal = findNearMiss(environment, ["PURSER_HOME"]) ?? whyUnusable(typed);
  if (refusal) return nowhere(refusal);
  const server = readDatabaseServer(environment);
  if (!server.ok) return nowhere(server);
  return { ...homeAt(typed), ...(server.value && { server: server.value }) };
}

export function homeAt(typed: string | undefined): Home {
  const folder = absolutePath(typed ?? DEFAULT_HOME);
  return {
    folder,
    wallet: join(folder, "wallet.json"),
    terminal: join(folder, "terminal.json"),
    config: join(folder, "config.json"),
    database: join(folder, "purser.db"),
    token: join(folder, "token"),
    answers: join(folder, "answers"),
    locks: join(folder, "locks"),
    cache: join(folder, "cache"),
  };
}

export function absolutePath(typed: string): string {
  return resolve(expandUserHome(typed));
}

/** Hosts start Purser without a shell, so nothing has expanded `~` or `$HOME`. */
function expandUserHome(typed: string): string {
  return typed.replace(USER_HOME, () => homedir());
}

function whyUnusable(typed: string | undefined): Refusal | undefined {
  if (typed === undefined) return undefined;
  const subject = `PURSER_HOME is ${quoted(typed)}`;
  const advice = "Give a full path, or one that starts with ~/.";
  if (typed.length > MAX_HOME_LENGTH) return badVariable(`${subject}, and may have ${MAX_HOME_LENGTH} at most.`);
  // In a host's JSON, "C:\new" has a line break in it.
  if (/[\p{Cc}\p{Cs}\u202a-\u202e]/u.test(typed)) {
    return badVariable(`${subject}, with a control character. In JSON, write each backslash twice.`);
  }
  if (typed.replace(USER_HOME, "").includes("${")) {
    return badVariable(`${subject}, with a \${...} placeholder that nothing has expanded. ${advice}`);
  }
  return isAbsolute(expandUserHome(typed))
    ? undefined
    : badVariable(`${subject}, a relative path, which would give each working folder its own budget. ${advice}`);
}

/**
 * A server must still start, to tell the agent what is wrong. Nothing can be made under the null device, and every
 * writer asks for the folder first, so it stops with the cause.
 */
function nowhere(refusal: Refusal): Home {
  return {
    ...homeAt(devNull),
    refusal,
    get folder(): string {
      throw new Fault(refusal.error.code, refusal.error);
    },
  };
}
