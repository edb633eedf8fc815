import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { MINUTE } from "../core/clock.ts";
import { accept, type Refusal, type Result, refuse } from "../core/errors.ts";
import type { Context } from "../purchase/purser.ts";
import { tryLock, type Unlock } from "../store/file-lock.ts";
import { ensurePrivateFolder } from "../store/private-files.ts";
import { whenFree } from "../store/sqlite.ts";
import { Crawl, type CrawlOptions, type DirectoryReport } from "./crawl/crawl.ts";
import { type Directory, directoriesOf } from "./crawl/directory.ts";
import { crawlFailure } from "./crawl/fetch-page.ts";
import { IndexFile, identityOf, indexPath, isDamage, removeIndex, removeUnusedIndexes } from "./index/index-file.ts";
import { dueDirectories, emptyState, type IndexState } from "./index/index-state.ts";
import { withSmallHeap } from "./small-heap.ts";

const LOCK_POLL_MS = 200;
const LOCK_PATIENCE_MS = 25 * MINUTE;

export interface RefreshOptions extends CrawlOptions {
  /** Reads every directory, and not only those that are due. */
  everything?: boolean;
}

/** Crawls now, after any crawl that another process is making. */
export async function refreshIndex(context: Context, options: RefreshOptions): Promise<Result<DirectoryReport[]>> {
  const { home, settings } = context;
  const directories = directoriesOf(settings.directories);
  const obstacle = whyNoCrawl(context, directories);
  if (obstacle) return obstacle;

  ensurePrivateFolder(home.folder);
  ensurePrivateFolder(home.cache);
  const unlock = await awaitLock(join(home.cache, "crawl.lock"), options);
  if (!unlock) return crawlFailure("timed_out", "Another process is still reading the directories.");
  const path = indexPath(home, directories);
  try {
    removeUnusedIndexes(path);
    // Journals that outlived their database would be taken for the new one's.
    if (identityOf(path) === undefined) removeIndex(path);
    const reports = await crawlInto(path, context, directories, options).catch((error: unknown) => {
      if (!isDamage(error)) throw error;
      removeIndex(path);
      return crawlInto(path, context, directories, options);
    });
    return accept(reports);
  } finally {
    unlock();
  }
}

export function whyNoCrawl({ settings }: Context, directories: readonly Directory[]): Refusal | undefined {
  if (directories.length === 0) {
    return refuse("bad_config", {
      message: "Every directory is off.",
      next: "Nothing was paid. Ask the owner to set PURSER_BAZAAR_URLS or PURSER_X402_LIST_URL.",
    });
  }
  return settings.offline ? crawlFailure("unreachable", "PURSER_OFFLINE is set, so no directory is read.") : undefined;
}

async function crawlInto(
  path: string,
  context: Context,
  directories: readonly Directory[],
  options: RefreshOptions,
): Promise<DirectoryReport[]> {
  const file = new IndexFile(path);
  try {
    await whenFree(() => file.prepareToWrite());
    const state = file.note<IndexState>("state") ?? emptyState();
    const due = options.everything ? directories : dueDirectories(state, directories, context.clock());
    return due.length > 0 ? await withSmallHeap(() => new Crawl(context, file, due, options).run()) : [];
  } finally {
    file.close();
  }
}

async function awaitLock(path: string, { foreground }: RefreshOptions): Promise<Unlock | undefined> {
  const end = performance.now() + LOCK_PATIENCE_MS;
  for (;;) {
    const unlock = tryLock(path);
    if (unlock || performance.now() > end) return unlock;
    await sleep(LOCK_POLL_MS, undefined, { ref: foreground === true });
  }
}
