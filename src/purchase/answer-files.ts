import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import type { Home } from "../config/home.ts";
import { ensurePrivateFolder, replaceFile } from "../store/private-files.ts";

/** A seller never chooses a file's name, or an ending that a double click would run. */
const ENDINGS = new Map([
  ["application/pdf", "pdf"],
  ["application/zip", "zip"],
  ["application/gzip", "gz"],
  ["image/png", "png"],
  ["image/jpeg", "jpg"],
  ["image/gif", "gif"],
  ["image/webp", "webp"],
  ["audio/mpeg", "mp3"],
  ["audio/wav", "wav"],
  ["audio/ogg", "ogg"],
  ["video/mp4", "mp4"],
]);
const OTHER_ENDING = "bin";

/** The file is a copy of the stored answer, so it is written again if it was moved away. */
export function saveAnswerFile(home: Home, id: string, contentType: string, bytes: Uint8Array): string {
  const path = join(home.answers, `${id}.${ENDINGS.get(contentType) ?? OTHER_ENDING}`);
  ensurePrivateFolder(home.answers);
  if (!existsSync(path)) replaceFile(path, bytes);
  return path;
}

export function removeAnswerFiles(home: Home, ids: readonly string[]): void {
  if (!existsSync(home.answers)) return;
  for (const id of ids) {
    for (const ending of [...ENDINGS.values(), OTHER_ENDING])
      rmSync(join(home.answers, `${id}.${ending}`), { force: true });
  }
}
