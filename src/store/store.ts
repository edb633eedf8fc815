import { randomUUID } from "node:crypto";
import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Home } from "../config/home.ts";
import { Fault, messageOf, systemCode } from "../core/errors.ts";
import { oneLine } from "../core/text.ts";
import { lazily } from "../core/waiting.ts";
import type { Engine, Release, Work } from "./engine.ts";
import { tryLock } from "./file-lock.ts";
import { GroupCommit } from "./group-commit.ts";
import { ConnectionPresence } from "./postgres/presence.ts";
import { FilePresence, type Presence } from "./presence.ts";
import { ensurePrivateFolder } from "./private-files.ts";
import { IF_DAMAGED, isBusy, isDamage } from "./sqlite.ts";
import { withUndo } from "./undo.ts";

/** The database, opened and migrated on first use. */
export interface Store {
  presence: Presence;
  /** False until something has been stored, and always true of PostgreSQL. Asking creates nothing. */
  exists(): boolean;
  read<T>(work: Work<T>): Promise<T>;
  /** Several reads of one moment. */
  snapshot<T>(work: Work<T>): Promise<T>;
  /** One writer at a time, across processes. On disk when it resolves. No network call belongs inside. */
  write<T>(work: Work<T>): Promise<T>;
  /** As `write`, and as safe from a kill, but a power cut may undo it. Only for what is harmless to lose. */
  writeUnsynced<T>(work: Work<T>): Promise<T>;
  /** Empties SQLite's write-ahead log, which holds old copies of deleted rows, unless another process is reading it. */
  scrub(): Promise<void>;
  /** A lock among all who share the ledger, which ends with its process. Undefined if another has it. */
  tryLock(name: string): Promise<Release | undefined>;
  close(): Promise<void>;
}

interface Options {
  session?: string;
  /** The home's SQLite ledger is about to be copied into this one. */
  forMove?: boolean;
}

export function storeIn(home: Home, { session = randomUUID(), forMove }: Options = {}): Store {
  const { server } = home;
  const shared = server && { server, presence: new ConnectionPresence(session) };
  const presence = shared?.presence ?? new FilePresence(home.locks, session);
  let opened: Engine | undefined;
  let opening: Promise<Engine> | undefined;
  let closed = false;
  const open = lazily(async () => {
    if (shared) {
      const { openPostgresEngine } = await import("./postgres/engine.ts");
      opened = await openPostgresEngine(shared.server, shared.presence, forMove ? undefined : home.database);
    } else {
      ensurePrivateFolder(home.folder);
      opened = await (await import("./database.ts")).openSqliteEngine(home.database);
    }
    return opened;
  });

  async function use<T>(work: (engine: Engine) => Promise<T>): Promise<T> {
    if (closed) throw new Error("the database is closed");
    try {
      if (!opened) opening = open();
      return await work(opened ?? (await open()));
    } catch (error) {
      return explain(error);
    }
  }

  const writes = new GroupCommit((work, synced) =>
    use((engine) => (synced ? engine.db.transaction().execute(work) : engine.writeUnsynced(work))),
  );

  function write<T>(work: Work<T>, synced: boolean): Promise<T> {
    return withUndo(work, (noted) => writes.write(noted, synced)).catch(explain);
  }

  function afterWrites<T>(work: (engine: Engine) => Promise<T>): Promise<T> {
    writes.flush();
    return use(work);
  }

  function explain(error: unknown): never {
    throw !server && isStorageError(error) ? storageFault(error, home.database) : error;
  }

  return {
    presence,
    exists: () => server !== undefined || opened !== undefined || existsSync(home.database),
    read: (work) => afterWrites(({ db }) => work(db)),
    snapshot: (work) => afterWrites(({ db }) => db.transaction().setAccessMode("read only").execute(work)),
    write: (work) => write(work, true),
    writeUnsynced: (work) => write(work, false),
    scrub: () => afterWrites((engine) => engine.scrub()),
    tryLock: async (name) => {
      ensurePrivateFolder(home.folder);
      const unlockHere = tryLock(join(home.folder, `${name}.lock`));
      if (!unlockHere || !server) return unlockHere && (async () => unlockHere());
      let unlock: Release | undefined;
      try {
        unlock = await use(async (engine) => engine.tryLock?.(name));
      } finally {
        if (!unlock) unlockHere();
      }
      return unlock && (() => unlock().finally(unlockHere));
    },
    close: async () => {
      writes.flush();
      // A connection that is still being made would otherwise outlive the store.
      await opening?.catch(() => {});
      // Taking a turn first lets the transactions already in line finish.
      await opened?.db.connection().execute(async () => {
        closed = true;
      });
      await opened?.db.destroy();
      presence.leave();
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
    : isDamage(error)
      ? IF_DAMAGED
      : "Ask the owner to check the disk's free space and the folder's permissions.";
  return new Fault(
    "storage_error",
    { message: `${path} cannot be used: ${cause}.`, next: `Nothing new is paid until this is fixed. ${fix}` },
    error,
  );
}
