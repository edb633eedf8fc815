import { existsSync } from "node:fs";
import { sql } from "kysely";
import { Fault, messageOf } from "../core/errors.ts";
import { oneLine } from "../core/text.ts";
import type { Db } from "./schema.ts";
import { openSqlite, whenFree } from "./sqlite.ts";

/** A row in one of these is somebody's money or the owner's word. */
const SIGNS_OF_USE = ["payments", "hub_payments", "hub_terminals", "agents", "freezes"];

/** The first of those tables that has a row. */
export async function signOfUse(db: Db): Promise<string | undefined> {
  for (const table of SIGNS_OF_USE) {
    const { rows } = await sql`select 1 from ${sql.id(table)} limit 1`.execute(db);
    if (rows.length > 0) return table;
  }
  return undefined;
}

/** Throws if the home's SQLite ledger has been used and PostgreSQL's has not: every key, limit and freeze would be forgotten. */
export async function checkNothingLeftBehind(path: string, postgres: Db): Promise<void> {
  if (!existsSync(path) || (await signOfUse(postgres))) return;
  const state = await whenFree(() => stateOf(path)).catch(
    (error: unknown) => `cannot be read (${oneLine(messageOf(error))})`,
  );
  if (!state) return;
  throw new Fault("bad_config", {
    message: `The ledger in ${path} ${state}, and the one at PURSER_DATABASE_URL is empty.`,
    next: "Nothing is paid, since that would be a fresh budget. Ask the owner to check the URL and run `purser move-ledger`, or to move that file aside and start afresh.",
  });
}

function stateOf(path: string): string | undefined {
  // Read-only with no log, SQLite would leave an empty one behind.
  const sqlite = openSqlite(path, { readOnly: existsSync(`${path}-wal`) });
  const finds = (query: string, ...values: string[]): boolean => sqlite.prepare(query).all(values).length > 0;
  try {
    const used = SIGNS_OF_USE.some(
      (table) => finds("select 1 from sqlite_master where name = ?", table) && finds(`select 1 from ${table} limit 1`),
    );
    return used ? "has been used" : undefined;
  } finally {
    sqlite.close();
  }
}
