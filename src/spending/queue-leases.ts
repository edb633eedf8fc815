import { type Clock, SECOND } from "../core/clock.ts";
import type { Realm } from "../core/networks.ts";
import type { QueueRow } from "../store/offline-schema.ts";
import type { Presence } from "../store/presence.ts";
import type { Db } from "../store/schema.ts";
import type { Kind } from "./payment.ts";
import type { Setback } from "./queue.ts";
import { realmOf } from "./totals.ts";

/** The network may be back at any moment. A payer's funds, or a seller's health, take longer. */
const LONGEST_PAUSE_UNREACHABLE_MS = 4 * SECOND;
const LONGEST_PAUSE_MS = 30 * SECOND;

export interface Wanted {
  kind: Kind;
  realm: Realm;
  /** Leave out those that are pausing after a setback. */
  dueOnly: boolean;
  /** This payment alone. */
  only?: string;
}

export interface Lease {
  rows: QueueRow[];
  /** Whether some were passed over because another sync has them. */
  othersBusy: boolean;
  /** Where to go on. Undefined if there was nothing left to look at. */
  last?: string;
}

/** Gives each queued payment to one sync at a time, in any process. A lease ends with the process that took it. */
export class QueueLeases {
  readonly #presence: Presence;
  readonly #clock: Clock;
  readonly #held = new Set<string>();

  constructor(presence: Presence, clock: Clock) {
    this.#presence = presence;
    this.#clock = clock;
  }

  /** A cheap look, outside any transaction, for the first row that `take` could find or would wait for. */
  async peek(db: Db, wanted: Wanted): Promise<QueueRow | undefined> {
    const rows = await this.#select(db, wanted, "", this.#held.size + 1);
    return rows.find((row) => !wanted.dueOnly || !this.#held.has(row.payment_id));
  }

  /** `onTaken` hears of the ids before the commit, since they must be released even if that fails. */
  async take(
    tx: Db,
    wanted: Wanted,
    page: { after: string; limit: number; skip: ReadonlySet<string> },
    onTaken: (ids: string[]) => void,
  ): Promise<Lease> {
    await this.#presence.announce();
    const found = await this.#select(tx, wanted, page.after, page.limit);
    const untried = found.filter((row) => !page.skip.has(row.payment_id));
    const sessions = [...new Set(untried.flatMap((row) => row.taken_by ?? []))];
    const elsewhere = sessions.filter(
      (session) => session !== this.#presence.session && this.#presence.isRunning(session),
    );
    const rows = untried.filter((row) => !this.#held.has(row.payment_id) && !elsewhere.includes(row.taken_by ?? ""));

    const ids = rows.map((row) => row.payment_id);
    for (const id of ids) this.#held.add(id);
    onTaken(ids);
    if (ids.length > 0) {
      await tx.updateTable("queue").set({ taken_by: this.#presence.session }).where("payment_id", "in", ids).execute();
    }
    return { rows, othersBusy: rows.length < untried.length, last: found.at(-1)?.payment_id };
  }

  /** Ends the lease of a payment that stays queued, and makes it pause for longer each time. */
  async postpone(tx: Db, row: QueueRow, setback: Setback): Promise<void> {
    const longest = setback.code === "unreachable" ? LONGEST_PAUSE_UNREACHABLE_MS : LONGEST_PAUSE_MS;
    const pause = Math.min(longest, (SECOND / 2) * 2 ** row.tries);
    await tx
      .updateTable("queue")
      .set({ taken_by: null, tries: row.tries + 1, due_at: this.#clock() + pause, problem: JSON.stringify(setback) })
      .where("payment_id", "=", row.payment_id)
      .execute();
  }

  /** Must follow every `take`, whatever reached the disk. */
  release(ids: readonly string[]): void {
    for (const id of ids) this.#held.delete(id);
  }

  #select(db: Db, wanted: Wanted, after: string, limit: number): Promise<QueueRow[]> {
    const now = this.#clock();
    return (
      db
        .selectFrom("queue")
        .selectAll()
        .where((eb) => eb.and({ kind: wanted.kind, realm: realmOf(wanted), payment_id: wanted.only }))
        .where("payment_id", ">", after)
        // A time further off than any pause was set by a clock that has since gone back.
        .$if(wanted.dueOnly, (query) =>
          query.where((eb) => eb.not(eb.between("due_at", now + 1, now + LONGEST_PAUSE_MS))),
        )
        .orderBy("payment_id")
        .limit(limit)
        .execute()
    );
  }
}
