import { existsSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { SECOND } from "../core/clock.ts";
import { Fault, messageOf } from "../core/errors.ts";
import { FILE_MODE } from "./private-files.ts";

export const BUSY_TIMEOUT_MS = 15 * SECOND;

export const IF_DAMAGED =
  "It is damaged. Ask the owner to stop Purser, move the file aside with its -wal and -shm files, and restore a backup. Without one, Purser starts an empty ledger and a fresh budget.";

/** What `node:sqlite` and `libsql` have in common. */
export interface Sqlite {
  exec(sql: string): void;
  prepare(sql: string): SqliteStatement;
  close(): void;
}

export interface SqliteStatement {
  all(parameters: readonly unknown[]): unknown[];
  run(parameters: readonly unknown[]): { changes: number | bigint };
}

interface BuiltInDatabase extends Omit<Sqlite, "prepare"> {
  prepare(sql: string): {
    all(...parameters: unknown[]): unknown[];
    run(...parameters: unknown[]): { changes: number | bigint };
  };
}

const load = createRequire(import.meta.url);

export function openSqlite(path: string, { readOnly = false } = {}): Sqlite {
  // SQLite gives its journals the mode of the database. Closing a file drops this process's locks on it,
  // so an existing one is never opened here.
  if (!existsSync(path)) writeFileSync(path, "", { flag: "a", mode: FILE_MODE });

  const builtIn = process.getBuiltinModule("node:sqlite") as
    | { DatabaseSync: new (path: string, options: { readOnly: boolean }) => BuiltInDatabase }
    | undefined;
  if (!builtIn) return new (loadLibsql())(readOnly ? `${pathToFileURL(path)}?mode=ro` : path);

  const database = new builtIn.DatabaseSync(path, { readOnly });
  return {
    exec: (sql) => database.exec(sql),
    close: () => database.close(),
    prepare: (sql) => {
      const statement = database.prepare(sql);
      return {
        all: (parameters) => statement.all(...parameters),
        run: (parameters) => statement.run(...parameters),
      };
    },
  };
}

function loadLibsql(): new (path: string) => Sqlite {
  try {
    return load("libsql");
  } catch (error) {
    const message = "This Node has no SQLite of its own, and the libsql package could not be loaded.";
    const next =
      "Nothing new is paid until this is fixed. Ask the owner to use Node 22.13 or later, or to install Purser with its optional dependencies.";
    throw new Fault("storage_error", { message, next }, error);
  }
}

export function isBusy(error: unknown): boolean {
  return /database is locked|locking protocol/i.test(messageOf(error));
}

export function isDamage(error: unknown): boolean {
  return /malformed|not a database/i.test(messageOf(error));
}

/** Waits for another process's lock. SQLite's own busy timeout would stop every call in this process meanwhile. */
export async function whenFree<T>(attempt: () => T, patienceMs = BUSY_TIMEOUT_MS): Promise<T> {
  const end = performance.now() + patienceMs;
  for (;;) {
    try {
      return attempt();
    } catch (error) {
      if (!isBusy(error) || performance.now() > end) throw error;
      await sleep(1 + Math.random() * 3);
    }
  }
}
