import { readdirSync, rmSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { Home } from "../../config/home.ts";
import { DAY } from "../../core/clock.ts";
import { messageOf } from "../../core/errors.ts";
import { openSqlite, type Sqlite, type SqliteStatement } from "../../store/sqlite.ts";
import { type Directory, digest } from "../crawl/directory.ts";

/** Goes up with any change to the tables, or to how words become terms. */
export const INDEX_VERSION = 2;
const UNUSED_INDEX_MS = 7 * DAY;
const JOURNALS = ["-wal", "-shm"];
const DAMAGE = /malformed|not a database|no such (?:table|column)|corrupt|unsupported file format/i;

const SCHEMA = `
  create table rows (id integer primary key, key text not null, crawl text not null, offers text not null, listing text not null);
  create unique index rows_by_key on rows (key, crawl, offers);
  create table postings (term text not null, segment integer not null, entries blob not null);
  create index postings_by_term on postings (term);
  create table notes (name text primary key, json text not null);
  pragma user_version = ${INDEX_VERSION};
`;

/** Named after its version and its directories, so that processes with other settings never undo each other's work. */
export function indexPath(home: Home, directories: readonly Directory[]): string {
  const ids = directories.map(({ id }) => id).sort();
  return join(home.cache, `search-${INDEX_VERSION}-${digest(ids.join())}.db`);
}

export class IndexDamaged extends Error {}

export function isDamage(error: unknown): boolean {
  return error instanceof IndexDamaged || error instanceof SyntaxError || DAMAGE.test(messageOf(error));
}

export function identityOf(path: string): number | undefined {
  return statSync(path, { throwIfNoEntry: false })?.ino;
}

export function removeIndex(path: string): void {
  for (const suffix of [...JOURNALS, ""]) rmSync(path + suffix, { force: true });
}

/** Indexes of other versions or directories that nothing has refreshed for a week. */
export function removeUnusedIndexes(path: string): void {
  for (const name of readdirSync(dirname(path))) {
    if (!/^search-.*\.db$/.test(name) || name === basename(path)) continue;
    const other = join(dirname(path), name);
    if (Date.now() - statSync(other).mtimeMs > UNUSED_INDEX_MS) removeIndex(other);
  }
}

/** One connection to the index. Only the holder of the crawl's lock writes. */
export class IndexFile {
  readonly identity: number | undefined;
  readonly #sqlite: Sqlite;
  readonly #statements = new Map<string, SqliteStatement>();

  constructor(path: string) {
    this.#sqlite = openSqlite(path);
    this.identity = identityOf(path);
  }

  /** False while the file is new and empty. */
  isReady(): boolean {
    const version = this.all<{ user_version: number }>("pragma user_version")[0]?.user_version;
    if (version !== 0 && version !== INDEX_VERSION) throw new IndexDamaged("the index is of another version");
    return version === INDEX_VERSION;
  }

  prepareToWrite(): void {
    // Waiting for the disk would stall payments, and what a power cut damages is rebuilt.
    this.exec("pragma synchronous = off; pragma journal_mode = wal; pragma journal_size_limit = 0");
    if (!this.isReady()) this.exec(`begin immediate; ${SCHEMA} commit`);
  }

  exec(sql: string): void {
    this.#sqlite.exec(sql);
  }

  all<Row>(sql: string, ...parameters: unknown[]): Row[] {
    return this.#prepared(sql).all(parameters) as Row[];
  }

  run(sql: string, ...parameters: unknown[]): number {
    return Number(this.#prepared(sql).run(parameters).changes);
  }

  note<T>(name: string): T | undefined {
    const [row] = this.all<{ json: string }>("select json from notes where name = ?", name);
    return row && JSON.parse(row.json);
  }

  setNote(name: string, value: unknown): void {
    this.run("insert or replace into notes values (?, ?)", name, JSON.stringify(value));
  }

  /** Readers see none of it until it ends. */
  async write<T>(work: () => T | Promise<T>): Promise<T> {
    this.exec("begin immediate");
    try {
      const result = await work();
      this.exec("commit");
      return result;
    } catch (error) {
      this.#rollBack();
      throw error;
    }
  }

  snapshot<T>(work: () => T): T {
    this.exec("begin");
    try {
      return work();
    } finally {
      this.#rollBack();
    }
  }

  close(): void {
    this.#statements.clear();
    this.#sqlite.close();
  }

  #rollBack(): void {
    try {
      this.exec("rollback");
    } catch {
      // After some errors SQLite has rolled back already, and the first error is the one to report.
    }
  }

  #prepared(sql: string): SqliteStatement {
    const statement = this.#statements.get(sql) ?? this.#sqlite.prepare(sql);
    this.#statements.set(sql, statement);
    return statement;
  }
}
