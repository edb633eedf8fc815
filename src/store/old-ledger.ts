import { MOVE, moveOf, openDatabase } from "./database.ts";
import type { Db } from "./schema.ts";
import { isBusy, openSqlite } from "./sqlite.ts";

/** A SQLite ledger that is on its way to PostgreSQL. No other process can open it until it is closed. */
export interface OldLedger {
  db: Db;
  /** An earlier move was cut short, perhaps after its commit. */
  interrupted: boolean;
  mark(move: keyof typeof MOVE): void;
}

/** Undefined if another process has it open. */
export async function openOldLedger(path: string): Promise<OldLedger | undefined> {
  const sqlite = openSqlite(path);
  try {
    // Every connection to a WAL database holds a shared lock for as long as it is open, idle or not.
    sqlite.exec("pragma locking_mode = exclusive; begin exclusive; commit");
  } catch (error) {
    sqlite.close();
    if (isBusy(error)) return undefined;
    throw error;
  }
  const db = await openDatabase(path, sqlite, MOVE.begun);
  return {
    db,
    interrupted: (await moveOf(db)) === MOVE.begun,
    mark: (move) => sqlite.exec(`begin immediate; pragma application_id = ${MOVE[move]}; commit`),
  };
}
