import { randomBytes } from "node:crypto";
import { readdirSync, unlinkSync } from "node:fs";
import { join } from "node:path";
import type { Home } from "../config/home.ts";
import { MINUTE } from "../core/clock.ts";
import { systemCode } from "../core/errors.ts";
import { tokenDigest } from "../net/bearer.ts";
import { createFile, ensurePrivateFolder } from "../store/private-files.ts";

// A sign-in link is an empty file in the home folder, named "<its secret's hash>.<its end>". So any process of the
// owner's can make one for a console that is already running, and removing the file uses it exactly once.

export const LINK_LASTS_MS = 10 * MINUTE;

export function newSecret(): string {
  return randomBytes(32).toString("base64url");
}

/** The secret is in the fragment, which a browser sends to no server and in no Referer. */
export function issueLink(home: Home, origin: string, now: number): string {
  ensurePrivateFolder(home.folder);
  ensurePrivateFolder(folderOf(home));
  for (const link of linksIn(home)) if (link.endsAt <= now) remove(link.path);
  const secret = newSecret();
  createFile(join(folderOf(home), `${tokenDigest(secret).toString("hex")}.${now + LINK_LASTS_MS}`), "");
  return `${origin}/#sign-in=${secret}`;
}

export function redeemLink(home: Home, secret: string, now: number): boolean {
  const link = linksIn(home).find(({ hash }) => hash === tokenDigest(secret).toString("hex"));
  return link !== undefined && remove(link.path) && now < link.endsAt;
}

function folderOf(home: Home): string {
  return join(home.folder, "sign-in");
}

function linksIn(home: Home): { path: string; hash?: string; endsAt: number }[] {
  return (unlessGone(() => readdirSync(folderOf(home))) ?? []).map((name) => {
    const [hash, end] = name.split(".");
    return { path: join(folderOf(home), name), hash, endsAt: Number(end) };
  });
}

function remove(path: string): boolean {
  return unlessGone(() => unlinkSync(path) === undefined) ?? false;
}

function unlessGone<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (systemCode(error) === "ENOENT") return undefined;
    throw error;
  }
}
