import { randomUUID } from "node:crypto";
import { constants, copyFileSync, mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { openDatabase } from "./database.ts";
import type { Work } from "./engine.ts";
import { FILE_MODE, FOLDER_MODE, syncFolder } from "./private-files.ts";
import { openSqlite, whenFree } from "./sqlite.ts";

/** A private folder that takes its name only when it is whole, so that half a backup never passes for one. */
export class BackupFolder {
  readonly draft: string;
  readonly #path: string;

  constructor(path: string) {
    this.#path = path;
    this.draft = `${path}.${randomUUID()}.partial`;
    mkdirSync(this.draft, { mode: FOLDER_MODE });
  }

  /** One moment of the ledger, in one file. Writers do not wait for it, and an older format is not upgraded. */
  async copyLedger(source: string, copy: string): Promise<void> {
    writeFileSync(copy, "", { flag: "wx", mode: FILE_MODE });
    const sqlite = openSqlite(source);
    try {
      await whenFree(() => sqlite.exec(`vacuum into '${copy.replaceAll("'", "''")}'`));
    } finally {
      sqlite.close();
    }
    // SQLite does not wait for the disk here.
    writeFileSync(copy, "", { flag: "a", flush: true });
  }

  /** Opens the copy as a restore would. That upgrades it and gives it a log, so it is done to a copy of the copy. */
  async rehearse<T>(source: string, copy: string, work: Work<T>): Promise<T> {
    const folder = join(this.draft, "rehearsal");
    const path = join(folder, "ledger");
    mkdirSync(folder, { mode: FOLDER_MODE });
    try {
      copyFileSync(copy, path, constants.COPYFILE_FICLONE);
      const db = await openDatabase(source, openSqlite(path));
      return await work(db).finally(() => db.destroy());
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  }

  /** Throws if the name has been taken meanwhile by a file, or by a folder with anything in it. */
  publish(): void {
    syncFolder(this.draft);
    renameSync(this.draft, this.#path);
    syncFolder(dirname(this.#path));
  }

  discard(): void {
    rmSync(this.draft, { recursive: true, force: true });
  }
}
