import { randomUUID } from "node:crypto";
import { SECOND } from "../../core/clock.ts";
import type { Refusal } from "../../core/errors.ts";
import { under } from "../../net/post-json.ts";
import type { Context } from "../../purchase/purser.ts";
import type { IndexFile } from "../index/index-file.ts";
import { emptyState, type IndexState } from "../index/index-state.ts";
import { crawlsOf, publish } from "../index/publish.ts";
import { addRow, keepOnlyRowsOf } from "../index/rows.ts";
import { Pace } from "../pace.ts";
import { type Directory, digest, type Visit } from "./directory.ts";
import { Pages } from "./fetch-page.ts";
import { walkBazaar } from "./walk-bazaar.ts";
import { walkX402List } from "./walk-x402-list.ts";

const MAX_LISTINGS_PER_DIRECTORY = 100_000;
/** A first crawl is made searchable as it goes: this often at most, and for this share of its time. */
const PREVIEW_MS = SECOND;
const PREVIEW_SHARE = 0.1;
const WALKS = { bazaar: walkBazaar, "x402-list": walkX402List };

export interface Progress {
  done: number;
  /** Absent while no directory has said. */
  total?: number;
}

export interface CrawlOptions {
  /** Somebody waits for the end, so the crawl keeps the process alive and makes no previews. */
  foreground?: boolean;
  onProgress?(progress: Progress): void;
}

export interface DirectoryReport {
  directory: string;
  listings: number;
  skipped: number;
  /** It has more listings than are kept. */
  cut?: boolean;
  error?: Refusal["error"];
}

interface Walk extends Progress {
  directory: Directory;
  crawl: string;
  kept: number;
  skipped: number;
  whole?: boolean;
  error?: Refusal["error"];
}

/** One reading of some directories into the index, by the holder of the lock. */
export class Crawl {
  readonly #context: Context;
  readonly #file: IndexFile;
  readonly #options: CrawlOptions;
  readonly #pages: Pages;
  readonly #pace = new Pace();
  readonly #walks: Walk[];
  #state: IndexState;
  #writing: Promise<unknown> = Promise.resolve();
  #preview: NodeJS.Timeout | undefined;
  #ended = false;

  constructor(context: Context, file: IndexFile, directories: readonly Directory[], options: CrawlOptions) {
    this.#context = context;
    this.#file = file;
    this.#options = options;
    this.#pages = new Pages(context, options.foreground === true);
    this.#state = file.note<IndexState>("state") ?? emptyState();
    this.#walks = directories.map((directory) => ({
      directory,
      crawl: digest(randomUUID()),
      kept: 0,
      skipped: 0,
      done: 0,
    }));
  }

  async run(): Promise<DirectoryReport[]> {
    await keepOnlyRowsOf(this.#file, crawlsOf(this.#state), this.#pace);
    if (!this.#options.foreground) this.#previewAfter(PREVIEW_MS);
    const ends = await Promise.allSettled(this.#walks.map((walk) => this.#walk(walk)));
    this.#ended = true;
    clearTimeout(this.#preview);
    await this.#writing;
    for (const end of ends) if (end.status === "rejected") throw end.reason;
    if (!this.#context.closing.aborted) {
      await this.#publish();
      await keepOnlyRowsOf(this.#file, crawlsOf(this.#state), this.#pace);
    }
    return this.#walks.map(({ directory, kept, skipped, error }) => ({
      directory: directory.url.origin,
      listings: kept,
      skipped,
      cut: kept >= MAX_LISTINGS_PER_DIRECTORY || undefined,
      error,
    }));
  }

  async #walk(walk: Walk): Promise<void> {
    const end = await WALKS[walk.directory.kind](walk.directory, this.#visit(walk));
    if (end.ok) walk.whole = true;
    else walk.error = end.error;
  }

  #visit(walk: Walk): Visit {
    const full = (): boolean => walk.kept >= MAX_LISTINGS_PER_DIRECTORY;
    return {
      full,
      counts: () => ({ kept: walk.kept, skipped: walk.skipped }),
      page: (route, query, use) => {
        const url = under(walk.directory.url, route);
        for (const [name, value] of Object.entries(query)) url.searchParams.set(name, String(value));
        return this.#pages.fetch(url, use);
      },
      keep: (rows, read, countSkipped = true) =>
        this.#inOrder(() =>
          this.#file.write(async () => {
            for (const row of rows) {
              if (this.#pace.due) await this.#pace.rest();
              const listing = read(row);
              if (!listing) walk.skipped += Number(countSkipped);
              else if (!full() && addRow(this.#file, walk.crawl, listing)) walk.kept++;
            }
          }),
        ),
      progress: (done, total) => {
        Object.assign(walk, { done: Math.min(done, total ?? done), total });
        const sum = (of: (walk: Walk) => number): number => this.#walks.reduce((all, each) => all + of(each), 0);
        this.#options.onProgress?.({
          done: sum(({ done }) => done),
          total: sum(({ total = 0 }) => total) || undefined,
        });
      },
    };
  }

  #previewAfter(ms: number): void {
    this.#preview = setTimeout(async () => {
      const wanted = this.#walks.some((walk) => this.#addsTo(walk));
      const start = performance.now();
      // A fault here comes again, and is reported, when the crawl ends.
      if (wanted) await this.#inOrder(() => this.#publish()).catch(() => {});
      if (!this.#ended) this.#previewAfter(Math.max(PREVIEW_MS, (performance.now() - start) / PREVIEW_SHARE));
    }, ms).unref();
  }

  /** An unfinished reading is used only where there has never been a whole one, and only if it has more. */
  #addsTo({ directory, kept }: Walk): boolean {
    const { wholeAt, listings = 0 } = this.#state.directories[directory.id] ?? {};
    return wholeAt === undefined && kept > listings;
  }

  async #publish(): Promise<void> {
    const now = this.#context.clock();
    const directories = { ...this.#state.directories };
    let changed = false;
    for (const walk of this.#walks) {
      const { directory, crawl, kept: listings, whole, error } = walk;
      const before = directories[directory.id] ?? { listings: 0 };
      const adopted = whole || this.#addsTo(walk);
      changed ||= adopted && (before.crawl !== crawl || before.listings !== listings);
      directories[directory.id] = {
        ...(adopted ? { crawl, listings, wholeAt: whole ? now : undefined } : before),
        failure: error && { ...error, at: now },
      };
    }
    const state = { ...this.#state, directories };
    if (!changed) await this.#file.write(() => this.#file.setNote("state", state));
    this.#state = changed ? await publish(this.#file, state, now, this.#pace) : state;
  }

  /** One connection has one transaction at a time. */
  #inOrder<T>(work: () => Promise<T>): Promise<T> {
    const done = this.#writing.then(work);
    this.#writing = done.catch(() => {});
    return done;
  }
}
