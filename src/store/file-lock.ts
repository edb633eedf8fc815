import { isBusy, openSqlite, whenFree } from "./sqlite.ts";

// Node has no flock, but SQLite takes the operating system's file locks, and those end with the process that held
// them, however it dies. So a lock here is an empty database with a transaction that is never committed.

export type Unlock = () => void;

function lock(path: string): Unlock {
  const sqlite = openSqlite(path);
  try {
    sqlite.exec("pragma journal_mode = memory; begin immediate");
    return () => sqlite.close();
  } catch (error) {
    sqlite.close();
    throw error;
  }
}

export function waitForLock(path: string): Promise<Unlock> {
  return whenFree(() => lock(path));
}

/** Undefined if someone else holds the lock. */
export function tryLock(path: string): Unlock | undefined {
  try {
    return lock(path);
  } catch (error) {
    if (isBusy(error)) return undefined;
    throw error;
  }
}
