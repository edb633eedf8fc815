import {
  CompiledQuery,
  type DatabaseConnection,
  type Dialect,
  type QueryResult,
  SqliteAdapter,
  SqliteDriver,
  SqliteIntrospector,
  SqliteQueryCompiler,
  type TransactionSettings,
} from "kysely";
import { SECOND } from "../core/clock.ts";
import { isBusy, type Sqlite, type SqliteStatement, whenFree } from "./sqlite.ts";

export const BEGIN_WRITE = "begin immediate";
/** Holds for the next write transaction alone. */
export const SKIP_SYNC = CompiledQuery.raw("pragma synchronous = normal");

const MAX_CACHED_STATEMENTS = 200;
/** After one writer has given up on a lock, those in line behind it get one try each, not a whole wait of their own. */
const SHARED_FAILURE_MS = SECOND;
const CONTROL = /^(?:begin|commit|rollback$|pragma wal_checkpoint)\b/;
const READ = /^\s*(?:select|with|pragma [a-z_]+$)/i;

export function sqliteDialect(sqlite: Sqlite): Dialect {
  return {
    createDriver: () => new Driver(sqlite),
    createAdapter: () => new SqliteAdapter(),
    createQueryCompiler: () => new SqliteQueryCompiler(),
    createIntrospector: (db) => new SqliteIntrospector(db),
  };
}

/** Kysely's driver, for its queue of callers, around our own connection. */
class Driver extends SqliteDriver {
  readonly #sqlite: Sqlite;
  readonly #connection: Connection;

  constructor(sqlite: Sqlite) {
    super({ database: () => Promise.reject(new Error("the connection is handed in")) });
    this.#sqlite = sqlite;
    this.#connection = new Connection(sqlite);
  }

  override async init(): Promise<void> {}

  override async acquireConnection(): Promise<DatabaseConnection> {
    await super.acquireConnection();
    return this.#connection;
  }

  override async beginTransaction(connection: DatabaseConnection, settings?: TransactionSettings): Promise<void> {
    await connection.executeQuery(CompiledQuery.raw(settings?.accessMode === "read only" ? "begin" : BEGIN_WRITE));
  }

  override async destroy(): Promise<void> {
    this.#sqlite.close();
  }
}

class Connection implements DatabaseConnection {
  readonly #sqlite: Sqlite;
  readonly #statements = new Map<string, SqliteStatement>();
  #writing = false;
  #skipNextSync = false;
  #skipsSync = false;
  #gaveUpAt = Number.NEGATIVE_INFINITY;

  constructor(sqlite: Sqlite) {
    this.#sqlite = sqlite;
  }

  async executeQuery<Row>({ sql, parameters }: CompiledQuery): Promise<QueryResult<Row>> {
    if (sql === SKIP_SYNC.sql) {
      this.#skipNextSync = true;
      return { rows: [] };
    }
    if (CONTROL.test(sql)) {
      if (sql === BEGIN_WRITE) this.#chooseSync();
      await this.#control(sql);
      return { rows: [] };
    }
    if (READ.test(sql)) {
      return { rows: (await whenFree(() => this.#use(sql, (statement) => statement.all(parameters)))) as Row[] };
    }
    // libsql silently loses a write that meets a lock outside BEGIN IMMEDIATE.
    if (!this.#writing) throw new Error("a write was attempted outside a write transaction");
    const { changes } = this.#use(sql, (statement) => statement.run(parameters));
    return { rows: [], numAffectedRows: BigInt(changes) };
  }

  streamQuery(): never {
    throw new Error("queries are read in batches, not streamed");
  }

  /** Done before each write, so that no failure can leave a later one less durable than it asked to be. */
  #chooseSync(): void {
    const skip = this.#skipNextSync;
    this.#skipNextSync = false;
    if (skip !== this.#skipsSync) this.#sqlite.exec(skip ? SKIP_SYNC.sql : "pragma synchronous = full");
    this.#skipsSync = skip;
  }

  async #control(sql: string): Promise<void> {
    this.#writing = false;
    const justGaveUp = performance.now() - this.#gaveUpAt < SHARED_FAILURE_MS;
    try {
      await whenFree(() => this.#sqlite.exec(sql), justGaveUp ? 0 : undefined);
      this.#writing = sql === BEGIN_WRITE;
    } catch (error) {
      if (isBusy(error) && !justGaveUp) this.#gaveUpAt = performance.now();
      // On a full disk SQLite has already rolled back, and that first error is the one to report.
      if (sql !== "rollback") throw error;
    }
  }

  #use<T>(sql: string, run: (statement: SqliteStatement) => T): T {
    const statement = this.#statements.get(sql) ?? this.#sqlite.prepare(sql);
    // A statement that failed may be left half run, so only one that succeeded is kept.
    this.#statements.delete(sql);
    const result = run(statement);
    this.#statements.set(sql, statement);
    const [longestUnused = sql] = this.#statements.keys();
    if (this.#statements.size > MAX_CACHED_STATEMENTS) this.#statements.delete(longestUnused);
    return result;
  }
}
