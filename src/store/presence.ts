import { existsSync, readdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { MINUTE } from "../core/clock.ts";
import { lazily } from "../core/waiting.ts";
import { tryLock, type Unlock, waitForLock } from "./file-lock.ts";
import { ensurePrivateFolder } from "./private-files.ts";
import type { Db } from "./schema.ts";

const SUFFIX = ".session";

/**
 * Which sessions are running. A call in flight and a call whose process was killed look the same in the ledger,
 * and only the second may be taken over. A process id cannot tell them apart: ids are reused, and differ between
 * containers that share a home.
 */
export interface Presence {
  /** What this session signs its marks with. Read it anew for each transaction. */
  readonly session: string;
  /** Must come before this session's name is written where others will read it. */
  announce(): Promise<void>;
  /** Only inside a write transaction: two processes that probe one lock at once would see each other. */
  isRunning(tx: Db, session: string): Promise<boolean>;
  /** Clears what killed sessions left. Only inside a write transaction. */
  tidy(): void;
  leave(): void;
}

/** A file lock for each session, which the operating system ends with its process. */
export class FilePresence implements Presence {
  readonly session: string;
  readonly #folder: string;
  #unlock: Unlock | undefined;

  constructor(folder: string, session: string) {
    this.#folder = folder;
    this.session = session;
  }

  readonly announce: () => Promise<void> = lazily(async () => {
    ensurePrivateFolder(this.#folder);
    this.#unlock = await waitForLock(this.#path(this.session));
  });

  async isRunning(_tx: Db, session: string): Promise<boolean> {
    return this.#probe(session);
  }

  #probe(session: string): boolean {
    if (session === this.session) return true;
    const path = this.#path(session);
    if (!existsSync(path)) return false;
    const unlock = tryLock(path);
    if (!unlock) return true;
    unlock();
    rmSync(path, { force: true });
    return false;
  }

  /** A young file may belong to one that is just about to lock it. */
  tidy(): void {
    const files = existsSync(this.#folder) ? readdirSync(this.#folder) : [];
    for (const file of files.filter((name) => name.endsWith(SUFFIX))) {
      const made = statSync(join(this.#folder, file), { throwIfNoEntry: false })?.mtimeMs;
      if (made !== undefined && made < Date.now() - MINUTE) this.#probe(file.slice(0, -SUFFIX.length));
    }
  }

  leave(): void {
    if (!this.#unlock) return;
    this.#unlock();
    this.#unlock = undefined;
    rmSync(this.#path(this.session), { force: true });
  }

  #path(session: string): string {
    return join(this.#folder, session + SUFFIX);
  }
}
