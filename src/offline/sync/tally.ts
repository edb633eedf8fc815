import type { Refusal } from "../../core/errors.ts";
import type { Context } from "../../purchase/purser.ts";
import { noteSync } from "../../spending/offline-state.ts";
import type { Payment } from "../../spending/payment.ts";
import type { Setback } from "../../spending/queue.ts";
import type { Attempt } from "./lane.ts";

export const MAX_ERRORS = 50;

/** What one sync has done so far. */
export class Tally {
  uploaded = 0;
  failed = 0;
  /** Undefined until something has been tried. */
  online: boolean | undefined;
  /** The first few. */
  readonly errors: (Setback & { transactionId: string })[] = [];
  /** Each payment gets one try in a sync. */
  readonly tried = new Set<string>();
  #erased = false;

  add(attempt: Attempt): void {
    const { payment, row } = attempt.item;
    this.heard(attempt.reached);
    this.#erased ||= attempt.state !== "waiting" && row.sealed !== null;
    if (attempt.state === "done") this.uploaded += 1;
    else this.#list(payment.idempotencyKey ?? payment.id, attempt.setback);
    if (attempt.state === "failed") this.failed += 1;
  }

  expired({ id, idempotencyKey }: Payment): void {
    this.failed += 1;
    this.#list(idempotencyKey ?? id, {
      code: "expired",
      message: "The call could not be made in time, and its hold is freed.",
    });
  }

  /** Something sealed has left the queue, whether or not this sync is to report it. */
  erased(): void {
    this.#erased = true;
  }

  /** A whole lane could not start. `transactionId` is the first that waits in it. */
  stalled(transactionId: string, { error: { code, message } }: Refusal): void {
    this.heard(false);
    this.#list(transactionId, { code, message });
  }

  heard(reached: boolean): void {
    this.online ||= reached;
  }

  /** Notes the sync for `spending_summary`, and clears the last copies of what it erased. */
  async record({ store, clock }: Context): Promise<void> {
    const { online } = this;
    if (online !== undefined) await store.writeUnsynced((tx) => noteSync(tx, online, clock()));
    if (this.#erased) await store.scrub();
  }

  #list(transactionId: string, setback: Setback): void {
    if (this.errors.length < MAX_ERRORS) this.errors.push({ transactionId, ...setback });
  }
}
