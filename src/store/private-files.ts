import { randomUUID } from "node:crypto";
import {
  chmodSync,
  closeSync,
  fsyncSync,
  linkSync,
  mkdirSync,
  openSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { homedir } from "node:os";
import { dirname } from "node:path";
import { systemCode } from "../core/errors.ts";

export const FILE_MODE = 0o600;
export const FOLDER_MODE = 0o700;
const STICKY = 0o1000;

/** Makes the folder, or closes an existing one to other users unless it is plainly not Purser's alone. */
export function ensurePrivateFolder(path: string): void {
  mkdirSync(path, { recursive: true, mode: FOLDER_MODE });
  const { mode, uid } = statSync(path);
  const ours = uid === process.getuid?.() && !(mode & STICKY) && path !== homedir();
  if (ours && mode & 0o077) chmodSync(path, FOLDER_MODE);
}

/** After a crash the file is whole, as it was or as it should be. */
export function replaceFile(path: string, content: string | Uint8Array, mode = FILE_MODE): void {
  publish(path, content, mode, renameSync);
}

/** As `replaceFile`, but of two processes that race only one succeeds. False if the file already exists. */
export function createFile(path: string, content: string | Uint8Array): boolean {
  try {
    publish(path, content, FILE_MODE, linkSync);
    return true;
  } catch (error) {
    if (systemCode(error) === "EEXIST") return false;
    throw error;
  }
}

function publish(path: string, content: string | Uint8Array, mode: number, place: typeof renameSync): void {
  const draft = `${path}.${randomUUID()}.tmp`;
  try {
    writeFileSync(draft, content, { mode, flag: "wx", flush: true });
    place(draft, path);
    syncFolder(dirname(path));
  } finally {
    rmSync(draft, { force: true });
  }
}

export function syncFolder(path: string): void {
  if (process.platform === "win32") return;
  const folder = openSync(path, "r");
  try {
    fsyncSync(folder);
  } finally {
    closeSync(folder);
  }
}
