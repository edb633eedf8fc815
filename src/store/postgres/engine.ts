import { Kysely, PostgresAdapter, PostgresIntrospector, sql } from "kysely";
import type { DatabaseServer } from "../../config/database-url.ts";
import { FORMAT_VERSION, knownFormat, MIGRATIONS } from "../database.ts";
import type { Engine, Release } from "../engine.ts";
import { checkNothingLeftBehind } from "../left-behind.ts";
import type { Db, Schema } from "../schema.ts";
import { Compiler } from "./compiler.ts";
import { Connection, TAKE_LONG } from "./connection.ts";
import { TurnTakingDriver } from "./driver.ts";
import { type ConnectionPresence, lockKey } from "./presence.ts";

/** `oldLedger` is where the home would have a SQLite ledger. */
export async function openPostgresEngine(
  server: DatabaseServer,
  presence: ConnectionPresence,
  oldLedger?: string,
): Promise<Engine> {
  const connection = new Connection(server, presence);
  const db = new Kysely<Schema>({
    dialect: {
      createDriver: () => new TurnTakingDriver(connection),
      createAdapter: () => new PostgresAdapter(),
      createQueryCompiler: () => new Compiler(),
      createIntrospector: (untyped) => new PostgresIntrospector(untyped),
    },
  });
  try {
    if ((await knownVersion(db, server)) < FORMAT_VERSION) await db.transaction().execute((tx) => migrate(tx, server));
    if (oldLedger) await checkNothingLeftBehind(oldLedger, db);
  } catch (error) {
    await db.destroy();
    throw error;
  }
  connection.checksFormat = true;

  return {
    db,
    writeUnsynced: (work) =>
      db.transaction().execute(async (tx) => {
        await sql`set local synchronous_commit = off`.execute(tx);
        return work(tx);
      }),
    // No client can make PostgreSQL overwrite an old row.
    scrub: async () => {},
    tryLock: (name) => tryLock(db, lockKey("named", server.schema, name)),
  };
}

/** The catalogue is read as a table, since its cache may not know yet of what the last holder of the lock made. */
async function knownVersion(db: Db, { schema, name }: DatabaseServer): Promise<number> {
  const made = await sql`select 1 from pg_tables where schemaname = ${schema} and tablename = 'purser_format'`.execute(
    db,
  );
  if (made.rows.length === 0) return 0;
  const { rows } = await sql<{ version: number }>`select version from ${sql.id(schema, "purser_format")}`.execute(db);
  return knownFormat(rows[0]?.version ?? 0, name);
}

/** All steps are one write transaction: a failed upgrade changes nothing, and of two servers one migrates. */
async function migrate(tx: Db, server: DatabaseServer): Promise<void> {
  await tx.executeQuery(TAKE_LONG);
  const version = await knownVersion(tx, server);
  if (version === 0) {
    // "If not exists" would need the right to create a schema even where it exists.
    const { rows } = await sql`select 1 from pg_namespace where nspname = ${server.schema}`.execute(tx);
    if (rows.length === 0) await tx.schema.createSchema(server.schema).execute();
    await sql`create table purser_format (version integer primary key); insert into purser_format values (0)`.execute(
      tx,
    );
  }
  for (const migration of Object.values(MIGRATIONS).slice(version)) await migration.up(tx);
  await sql`update purser_format set version = ${FORMAT_VERSION}`.execute(tx);
}

async function tryLock(db: Db, key: bigint): Promise<Release | undefined> {
  const { rows } = await sql<{ taken: number }>`select pg_try_advisory_lock(${key}) as taken`.execute(db);
  if (!rows[0]?.taken) return undefined;
  // If this fails, the connection has gone, and the lock with it.
  return async () => void (await sql`select pg_advisory_unlock(${key})`.execute(db).catch(() => {}));
}
