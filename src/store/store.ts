import { existsSync } from "node:fs";
import type { Home } from "../config/home.ts";
import { Fault, messageOf, systemCode } from "../core/errors.ts";
import { oneLine } from "../core/text.ts";
import { lazily } from "../core/waiting.ts";
import { ensurePrivateFolder } from "./private-files.ts";
import type { Db } from "./schema.ts";
import { isBusy } from "./sqlite.ts";

type Work<T> = (db: Db) => Promise<T>;

const database = lazily(() => import("./database.ts"));

/** The database, opened and migrated on first use. */
export interface Store {
  /** False until something has been stored. Asking creates nothing. */
  exists(): boolean;
  read<T>(work: Work<T>): Promise<T>;
  /** Several reads of one moment. */
  snapshot<T>(work: Work<T>): Promise<T>;
  /** One writer at a time, across processes. On disk when it resolves. No network call belongs inside. */
  write<T>(work: Work<T>): Promise<T>;
  /** As `write`, and as safe from a kill, but a power cut may undo it. Only for what is harmless to lose. */
  writeUnsynced<T>(work: Work<T>): Promise<T>;
  /** Empties the write-ahead log, which holds old copies of deleted rows, unless another process is reading it. */
  scrub(): Promise<void>;
  close(): Promise<void>;
}

export function storeIn(home: Home): Store {
  let opened: Db | undefined;
  let closed = false;
  const open = lazily(async () => {
    ensurePrivateFolder(home.folder);
    opened = await (await database()).openDatabase(home.database);
    return opened;
  });

  async function use<T>(work: Work<T>): Promise<T> {
    if (closed) throw new Error("the database is closed");
    try {
      return await work(opened ?? (await open()));
    } catch (error) {
      throw isStorageError(error) ? storageFault(error, home.database) : error;
    }
  }

  return {
    exists: () => opened !== undefined || existsSync(home.database),
    read: use,
    snapshot: (work) => use((db) => db.transaction().setAccessMode("read only").execute(work)),
    write: (work) => use((db) => db.transaction().execute(work)),
    writeUnsynced: (work) => use(async (db) => (await database()).writeUnsynced(db, work)),
    scrub: () => use(async (db) => (await database()).emptyJournal(db)),
    close: async () => {
      // Taking a turn first lets the transactions already in line finish.
      await opened?.connection().execute(async () => {
        closed = true;
      });
      await opened?.destroy();
    },
  };
}

function isStorageError(error: unknown): boolean {
  const fromSqlite = /SQLITE/.test(systemCode(error) ?? "") || /database|disk/i.test(messageOf(error));
  return !(error instanceof Fault) && (fromSqlite || (error instanceof Error && "syscall" in error));
}

export function storageFault(error: unknown, path: string): Fault {
  const cause = oneLine(messageOf(error));
  const fix = isBusy(error)
    ? "Another program holds it locked: close that program, then repeat the call."
    : /malformed|not a database/i.test(cause)
      ? "It is damaged. Ask the owner to restore a copy; moving it aside starts an empty ledger and a fresh budget."
      : "Ask the owner to check the disk's free space and the folder's permissions.";
  return new Fault(
    "storage_error",
    { message: `${path} cannot be used: ${cause}.`, next: `Nothing new is paid until this is fixed. ${fix}` },
    error,
  );
}
