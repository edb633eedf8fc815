import { randomUUID } from "node:crypto";
import { readFileSync, rmSync, statSync } from "node:fs";
import { Fault } from "../core/errors.ts";
import { oneLine } from "../core/text.ts";
import { createFile } from "./private-files.ts";
import { IF_DAMAGED, openSqlite, whenFree } from "./sqlite.ts";

/** The check reads every page, and holds up the first call. In a larger file, damage shows when it is read. */
export const MAX_CHECKED_BYTES = 32 * 1024 * 1024;
/** SQLite's smallest. Every other size is a multiple of it. */
const PAGE_BYTES = 512;

/** Makes the file if there is none, and throws if it is damaged. */
export async function readyLedgerFile(path: string): Promise<void> {
  if (!(await checkLedgerFile(path))) createFile(path, newDatabase(path));
}

/** False if there is no ledger. It writes to neither the file nor its log, which may be all that is left of the books. */
export async function checkLedgerFile(path: string): Promise<boolean> {
  // In this order, since a process that is making the ledger makes the log second.
  const hasLog = Boolean(sizeOf(`${path}-wal`));
  const size = sizeOf(path);
  // SQLite would play the log of a ledger that is gone into a new one, and takes an empty file for a new ledger.
  if (size === undefined && hasLog) throw damaged(path, "it is gone, and its -wal file is still there");
  if (size === undefined) return false;
  if (size === 0) throw damaged(path, "it is empty");
  if (size < PAGE_BYTES || (size % PAGE_BYTES !== 0 && !hasLog))
    throw damaged(path, "it is cut short, or is not a database");
  if (size > MAX_CHECKED_BYTES) return true;

  // The last writer to close moves the log into the file. A reader with no log would leave an empty one behind.
  const sqlite = openSqlite(path, { readOnly: hasLog });
  try {
    const [row] = await whenFree(() => sqlite.prepare("pragma quick_check(1)").all([]) as { quick_check: string }[]);
    if (row?.quick_check !== "ok") throw damaged(path, oneLine(row?.quick_check ?? "it cannot be checked"));
    return true;
  } finally {
    sqlite.close();
  }
}

function sizeOf(path: string): number | undefined {
  return statSync(path, { throwIfNoEntry: false })?.size;
}

/** A ledger starts as a whole first page, so that an empty file is never one that another process has just begun. */
function newDatabase(path: string): Buffer {
  const draft = `${path}.${randomUUID()}.tmp`;
  try {
    const sqlite = openSqlite(draft);
    try {
      sqlite.exec("pragma synchronous = off; pragma journal_mode = wal");
    } finally {
      sqlite.close();
    }
    return readFileSync(draft);
  } finally {
    rmSync(draft, { force: true });
  }
}

function damaged(path: string, why: string): Fault {
  return new Fault("storage_error", {
    message: `${path} cannot be used: ${why}.`,
    next: `Nothing new is paid until this is fixed. ${IF_DAMAGED}`,
  });
}
