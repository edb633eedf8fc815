import { setMaxListeners } from "node:events";
import type Stripe from "stripe";
import { MINUTE, SECOND } from "../core/clock.ts";
import { messageOf } from "../core/errors.ts";
import { logFault } from "../core/log.ts";
import { lazily, within } from "../core/waiting.ts";
import { connectStripe } from "../protocols/stripe-client.ts";
import type { Context } from "../purchase/purser.ts";
import type { Terminal } from "../wallet/terminal.ts";
import { charge } from "./charge.ts";

const MAX_AT_ONCE = 8;
const FIRST_RETRY_MS = 0.5 * SECOND;
const LONGEST_RETRY_MS = 5 * MINUTE;
const STOPPING_GRACE_MS = 3 * SECOND;

interface Job {
  seq: number;
  tries: number;
  /** Settles when the first try has ended. */
  tried: Promise<void>;
  endTry: () => void;
  retry?: NodeJS.Timeout;
}

/** Decides when each undecided payment is tried. It keeps nothing that a restart needs. */
export class Charger {
  readonly #context: Context;
  readonly #keys: Terminal;
  readonly #stripe: () => Promise<Stripe>;
  readonly #jobs = new Map<number, Job>();
  readonly #due = new Set<Job>();
  readonly #running = new Set<Promise<void>>();
  readonly #logged = new Set<string>();
  readonly #cutOff = new AbortController();
  #stopped = false;

  constructor(context: Context, keys: Terminal, stripeKey: string) {
    const { signal } = this.#cutOff;
    setMaxListeners(MAX_AT_ONCE, signal);
    this.#context = context;
    this.#keys = keys;
    this.#stripe = lazily(() =>
      connectStripe({ key: stripeKey, url: context.settings.stripeUrl, http: context.http, signal }),
    );
  }

  /** Resolves when each has been tried once. Those still undecided are tried again until they are not. */
  async charge(payments: readonly number[]): Promise<void> {
    const jobs = payments.map((seq) => this.#jobs.get(seq) ?? this.#add(seq));
    this.#startDue();
    await Promise.all(jobs.map(({ tried }) => tried));
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    await within(STOPPING_GRACE_MS, Promise.all(this.#running));
    this.#cutOff.abort();
    await Promise.all(this.#running);
    for (const job of this.#jobs.values()) clearTimeout(job.retry);
  }

  #add(seq: number): Job {
    let endTry = (): void => {};
    const tried = new Promise<void>((resolve) => {
      endTry = resolve;
    });
    const job = { seq, tries: 0, tried, endTry };
    this.#jobs.set(seq, job);
    this.#due.add(job);
    return job;
  }

  #startDue(): void {
    for (const job of this.#due) {
      if (this.#stopped || this.#running.size >= MAX_AT_ONCE) return;
      this.#due.delete(job);
      const running: Promise<void> = this.#run(job).finally(() => {
        this.#running.delete(running);
        this.#startDue();
        if (this.#running.size === 0) this.#scrub();
      });
      this.#running.add(running);
    }
  }

  async #run(job: Job): Promise<void> {
    const decided = await this.#try(job.seq);
    job.endTry();
    if (decided) {
      this.#jobs.delete(job.seq);
      return;
    }
    const wait = Math.min(LONGEST_RETRY_MS, FIRST_RETRY_MS * 2 ** job.tries++);
    job.retry = setTimeout(
      () => {
        this.#due.add(job);
        this.#startDue();
      },
      wait * (0.5 + Math.random() / 2),
    );
  }

  async #try(seq: number): Promise<boolean> {
    try {
      const charging = { context: this.#context, keys: this.#keys, stripe: await this.#stripe() };
      const { status, code, message } = await charge(charging, seq);
      if (status === "unknown" && code !== "timed_out") this.#logOnce(String(message));
      return status !== "unknown";
    } catch (error) {
      this.#logOnce(messageOf(error));
      return false;
    }
  }

  /** An outage would otherwise write a line for every try of every payment. */
  #logOnce(problem: string): void {
    if (this.#stopped || this.#logged.has(problem)) return;
    this.#logged.add(problem);
    setTimeout(() => this.#logged.delete(problem), MINUTE).unref();
    logFault("charging a card", problem);
  }

  #scrub(): void {
    void this.#context.chores.attempt("erasing card tokens", this.#context.store.scrub());
  }
}
