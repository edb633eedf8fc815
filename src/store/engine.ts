import type { Db } from "./schema.ts";

export type Work<T> = (db: Db) => Promise<T>;
export type Release = () => Promise<void>;

/** An open database, with what SQLite and PostgreSQL each do in their own way. */
export interface Engine {
  db: Db;
  writeUnsynced: <T>(work: Work<T>) => Promise<T>;
  scrub(): Promise<void>;
  /** Only where a file lock does not reach everyone. */
  tryLock?(name: string): Promise<Release | undefined>;
}
