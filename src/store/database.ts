import { Kysely, type Migration, Migrator, SqliteAdapter, sql } from "kysely";
import { Fault } from "../core/errors.ts";
import type { Engine } from "./engine.ts";
import { readyLedgerFile } from "./ledger-file.ts";
import * as ledger from "./migrations/001-ledger.ts";
import * as offline from "./migrations/002-offline.ts";
import * as hub from "./migrations/003-hub.ts";
import * as sellers from "./migrations/004-sellers.ts";
import * as heads from "./migrations/005-heads.ts";
import * as receipts from "./migrations/006-receipts.ts";
import * as control from "./migrations/007-control.ts";
import * as totals from "./migrations/008-totals.ts";
import * as watch from "./migrations/009-watch.ts";
import * as cards from "./migrations/010-cards.ts";
import * as sales from "./migrations/011-sales.ts";
import type { Db, Schema } from "./schema.ts";
import { openSqlite, type Sqlite, whenFree } from "./sqlite.ts";
import { BEGIN_WRITE, SKIP_SYNC, sqliteDialect } from "./sqlite-dialect.ts";

/** A released migration is never edited: a change is a new one at the end. */
export const MIGRATIONS: Record<string, Migration> = {
  "001-ledger": ledger,
  "002-offline": offline,
  "003-hub": hub,
  "004-sellers": sellers,
  "005-heads": heads,
  "006-receipts": receipts,
  "007-control": control,
  "008-totals": totals,
  "009-watch": watch,
  "010-cards": cards,
  "011-sales": sales,
};

/** Kept in SQLite's `user_version`, and in PostgreSQL's table `purser_format`. */
export const FORMAT_VERSION = Object.keys(MIGRATIONS).length;

/** How far the ledger has been moved to PostgreSQL. Kept in SQLite's `application_id`. */
export const MOVE = { none: 0, begun: 1, done: 2 } as const;

export async function openSqliteEngine(path: string): Promise<Engine> {
  await readyLedgerFile(path);
  const db = await openDatabase(path, openSqlite(path));
  return {
    db,
    writeUnsynced: (work) =>
      db.connection().execute(async (connection) => {
        await connection.executeQuery(SKIP_SYNC);
        return connection.transaction().execute(work);
      }),
    scrub: async () => void (await sql`pragma wal_checkpoint(truncate)`.execute(db)),
  };
}

export async function openDatabase(path: string, sqlite: Sqlite, furthestMove: number = MOVE.none): Promise<Db> {
  const db = new Kysely<Schema>({ dialect: sqliteDialect(sqlite) });
  try {
    // The version is read before anything that could write, so a newer file is left as it is.
    const version = await knownVersion(db, path);
    const move = await moveOf(db);
    if (move > furthestMove) throw movedAway(path, move);
    // fullfsync is for macOS, where a plain fsync stops at the drive's cache.
    // secure_delete overwrites what is deleted, such as a sealed card token.
    await whenFree(() =>
      sqlite.exec(`pragma journal_mode = wal; pragma synchronous = full; pragma fullfsync = on;
        pragma secure_delete = on; pragma journal_size_limit = ${8 * 1024 * 1024}`),
    );
    if (version < FORMAT_VERSION) await migrate(db, path);
    return db;
  } catch (error) {
    await db.destroy();
    throw error;
  }
}

export async function moveOf(db: Db): Promise<number> {
  const { rows } = await sql<{ application_id: number }>`pragma application_id`.execute(db);
  return rows[0]?.application_id ?? MOVE.none;
}

function movedAway(path: string, move: number): Fault {
  const [state, fix] =
    move === MOVE.begun
      ? [
          "was being moved to PostgreSQL when the move was cut short",
          "run `purser move-ledger` again, to the same database",
        ]
      : ["has been moved to PostgreSQL", "set PURSER_DATABASE_URL to that database, and use the ledger there"];
  return new Fault("bad_config", {
    message: `The ledger in ${path} ${state}.`,
    next: `Nothing is paid from this file, which would be a second budget. Ask the owner to ${fix}.`,
  });
}

/** PostgreSQL checks its own pages. */
export async function findDamage(db: Db): Promise<string[]> {
  if (!(db.getExecutor().adapter instanceof SqliteAdapter)) return [];
  const { rows } = await sql<{ integrity_check: string }>`pragma integrity_check`.execute(db);
  return rows.map((row) => row.integrity_check).filter((finding) => finding !== "ok");
}

async function knownVersion(db: Db, path: string): Promise<number> {
  const { rows } = await sql<{ user_version: number }>`pragma user_version`.execute(db);
  const version = rows[0]?.user_version ?? 0;
  return knownFormat(version, path);
}

export function knownFormat(version: number, ledger: string): number {
  if (version <= FORMAT_VERSION) return version;
  throw new Fault("storage_error", {
    message: `${ledger} has format ${version}, from a newer Purser. This one reads up to format ${FORMAT_VERSION}.`,
    next: "Nothing new is paid, and the ledger was not changed. Ask the owner to upgrade Purser.",
  });
}

/** All steps are one transaction: a failed upgrade changes nothing, and of two processes one migrates. */
function migrate(db: Db, path: string): Promise<void> {
  return db.connection().execute(async (connection) => {
    await sql.raw(BEGIN_WRITE).execute(connection);
    try {
      await knownVersion(connection, path);
      const migrator = new Migrator({ db: connection, provider: { getMigrations: async () => MIGRATIONS } });
      const { error } = await migrator.migrateToLatest();
      if (error) throw error;
      await sql.raw(`pragma user_version = ${FORMAT_VERSION}`).execute(connection);
      await sql`commit`.execute(connection);
    } catch (error) {
      await sql`rollback`.execute(connection);
      throw error;
    }
  });
}
