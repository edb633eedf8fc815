import { constants } from "node:fs";
import { open, realpath, stat } from "node:fs/promises";
import { homedir } from "node:os";
import { isAbsolute } from "node:path";
import { fileURLToPath } from "node:url";
import { accept, type Refusal, type Result, refuse, systemCode } from "../core/errors.ts";
import { MAX_MANIFEST_BYTES, manifestTooLarge } from "./front-matter.ts";

export const MARKDOWN_FILE = /\.md$/i;
/** On Windows, opening one connects to that host and offers it the owner's login. */
const NETWORK_SHARE = /^[\\/]{2}/;
/** If the file has just become a pipe, opening it must not wait for a writer. */
const WITHOUT_WAITING = constants.O_RDONLY | constants.O_NONBLOCK;

export async function readManifestFile(typed: string): Promise<Result<Buffer>> {
  try {
    const path = /^file:/i.test(typed) ? fileURLToPath(typed) : typed.replace(/^~(?=[\\/])/, () => homedir());
    if (NETWORK_SHARE.test(path)) return notAManifestFile("is on a network share");
    const real = await realpath(path);
    if (!MARKDOWN_FILE.test(real)) return notAManifestFile("leads to something other than a .md file");
    const stats = await stat(real);
    if (!stats.isFile()) return notAManifestFile("is not a regular file");
    return stats.size > MAX_MANIFEST_BYTES ? manifestTooLarge() : accept(await readWhole(real));
  } catch (error) {
    const hint = isAbsolute(typed) ? "Check the path." : "Give its full path: a host may start Purser in any folder.";
    return refuse("not_found", {
      message: `The manifest's file cannot be read (${systemCode(error) ?? "unknown"}).`,
      next: `This call paid nothing. ${hint}`,
    });
  }
}

async function readWhole(path: string): Promise<Buffer> {
  const file = await open(path, WITHOUT_WAITING);
  try {
    return await file.readFile();
  } finally {
    await file.close();
  }
}

function notAManifestFile(why: string): Refusal {
  return refuse("invalid_input", {
    message: `The path in skill ${why}.`,
    next: "This call paid nothing. Give the path of a SKILL.md file on this machine.",
  });
}
