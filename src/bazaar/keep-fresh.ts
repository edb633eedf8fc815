import { SECOND } from "../core/clock.ts";
import { type Refusal, refusalOf } from "../core/errors.ts";
import { logFault } from "../core/log.ts";
import { unlessAborted, within } from "../core/waiting.ts";
import type { Caller } from "../purchase/caller.ts";
import type { Context } from "../purchase/purser.ts";
import type { Directory } from "./crawl/directory.ts";
import { readState } from "./index/index-reader.ts";
import { dueDirectories, type IndexState } from "./index/index-state.ts";
import { refreshIndex, whyNoCrawl } from "./refresh.ts";

/** How long the very first search waits for the whole crawl, and then for any listings at all. */
const WAIT_FOR_ALL_MS = 8 * SECOND;
const WAIT_FOR_ANY_MS = 30 * SECOND;
const POLL_MS = 250;

export interface Freshness {
  state: IndexState;
  crawling: boolean;
  /** Why there is no crawl, though one is due. */
  obstacle?: Refusal;
}

type Ending = { obstacle?: Refusal };

// Not a chore, since closing waits for those. A crawl that is cut off has changed nothing that a search reads.
const crawls = new WeakMap<object, Promise<Ending>>();

/** Starts a crawl if one is due. It waits for that crawl only when there is nothing to search yet. */
export async function keepFresh(
  context: Context,
  path: string,
  directories: readonly Directory[],
  caller: Caller,
): Promise<Freshness> {
  let state = await readState(path);
  const obstacle = whyNoCrawl(context, directories);
  if (directories.length > 0 && dueDirectories(state, directories, context.clock()).length === 0) {
    return { state, crawling: crawls.has(context.store) };
  }
  if (obstacle) return { state, crawling: false, obstacle };

  const crawl = crawls.get(context.store) ?? startCrawl(context);
  if (state.edition) return { state, crawling: true };
  caller.progress("Reading the directories for the first time");
  const ended = unlessAborted(crawl, caller.leaving);
  const start = performance.now();
  for (;;) {
    const ending = await within(POLL_MS, ended);
    state = await readState(path);
    const patience = state.edition ? WAIT_FOR_ALL_MS : WAIT_FOR_ANY_MS;
    if (ending || caller.leaving.aborted || performance.now() - start > patience) {
      return { state, crawling: !ending, ...ending };
    }
  }
}

function startCrawl(context: Context): Promise<Ending> {
  const crawl = refreshIndex(context, {})
    .then(
      (result): Ending => (result.ok ? {} : { obstacle: result }),
      (error: unknown): Ending => {
        logFault("reading the directories", error);
        return { obstacle: refusalOf(error) };
      },
    )
    .finally(() => crawls.delete(context.store));
  crawls.set(context.store, crawl);
  return crawl;
}
