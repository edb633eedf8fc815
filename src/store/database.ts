import { Kysely, type Migration, Migrator, sql } from "kysely";
import { Fault } from "../core/errors.ts";
import * as ledger from "./migrations/001-ledger.ts";
import * as offline from "./migrations/002-offline.ts";
import * as hub from "./migrations/003-hub.ts";
import * as sellers from "./migrations/004-sellers.ts";
import * as heads from "./migrations/005-heads.ts";
import * as receipts from "./migrations/006-receipts.ts";
import * as control from "./migrations/007-control.ts";
import * as totals from "./migrations/008-totals.ts";
import * as watch from "./migrations/009-watch.ts";
import type { Db, Schema } from "./schema.ts";
import { openSqlite, whenFree } from "./sqlite.ts";
import { BEGIN_WRITE, SKIP_SYNC, sqliteDialect } from "./sqlite-dialect.ts";

/** A released migration is never edited: a change is a new one at the end. */
const MIGRATIONS: Record<string, Migration> = {
  "001-ledger": ledger,
  "002-offline": offline,
  "003-hub": hub,
  "004-sellers": sellers,
  "005-heads": heads,
  "006-receipts": receipts,
  "007-control": control,
  "008-totals": totals,
  "009-watch": watch,
};

/** Kept in SQLite's `user_version`. */
export const FORMAT_VERSION = Object.keys(MIGRATIONS).length;

export async function openDatabase(path: string): Promise<Db> {
  const sqlite = openSqlite(path);
  const db = new Kysely<Schema>({ dialect: sqliteDialect(sqlite) });
  try {
    // The version is read before anything that could write, so a newer file is left as it is.
    const version = await knownVersion(db, path);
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

export function writeUnsynced<T>(db: Db, work: (tx: Db) => Promise<T>): Promise<T> {
  return db.connection().execute(async (connection) => {
    await connection.executeQuery(SKIP_SYNC);
    return connection.transaction().execute(work);
  });
}

export async function emptyJournal(db: Db): Promise<void> {
  await sql`pragma wal_checkpoint(truncate)`.execute(db);
}

async function knownVersion(db: Db, path: string): Promise<number> {
  const { rows } = await sql<{ user_version: number }>`pragma user_version`.execute(db);
  const version = rows[0]?.user_version ?? 0;
  if (version <= FORMAT_VERSION) return version;
  throw new Fault("storage_error", {
    message: `${path} has format ${version}, from a newer Purser. This one reads up to format ${FORMAT_VERSION}.`,
    next: "Nothing was paid and the file was not changed. Ask the owner to upgrade Purser.",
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
