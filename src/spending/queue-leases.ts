import { type Clock, SECOND } from "../core/clock.ts";
import type { Realm } from "../core/networks.ts";
import type { QueueRow } from "../store/offline-schema.ts";
import type { Presence } from "../store/presence.ts";
import type { Db } from "../store/schema.ts";
import type { Kind } from "./payment.ts";
import { queuedBy, type Setback } from "./queue.ts";
import { realmOf } from "./totals.ts";

/** The network may be back at any moment. A payer's funds, or a seller's health, take longer. */
const LONGEST_PAUSE_UNREACHABLE_MS = 4 * SECOND;
const LONGEST_PAUSE_MS = 30 * SECOND;
const ROWS_PER_LOOK = 64;

export interface Wanted {
  kind: Kind;
  realm: Realm;
  /** CAIP-2. Only the payments on this network. */
  network?: string;
  /** Leave out those that are pausing after a setback. */
  dueOnly: boolean;
  /** This payment alone. */
  only?: string;
  /** This agent's payments alone. */
  agent?: string;
}

interface Page {
  after: string;
  limit: number;
  skip: ReadonlySet<string>;
}

export interface Lease {
  rows: QueueRow[];
  /** Whether some were passed over because another sync has them. */
  othersBusy: boolean;
  /** Where to go on. Undefined at the end of the queue. */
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

  /** A cheap look, outside any transaction, for the first payment that `take` could find or would wait for. */
  async peek(db: Db, wanted: Wanted): Promise<string | undefined> {
    const rows = await this.#select(db, wanted, "", this.#held.size + 1);
    return rows.find((row) => !wanted.dueOnly || !this.#held.has(row.payment_id))?.payment_id;
  }

  /** `onTaken` hears of the ids before the commit, since they must be released even if that fails. */
  async take(tx: Db, wanted: Wanted, page: Page, onTaken: (ids: string[]) => void): Promise<Lease> {
    await this.#presence.announce();
    const { ids, ...lease } = await this.#findFree(tx, wanted, page);
    for (const id of ids) this.#held.add(id);
    onTaken(ids);
    if (ids.length === 0) return { ...lease, rows: [] };
    await tx.updateTable("queue").set({ taken_by: this.#presence.session }).where("payment_id", "in", ids).execute();
    return {
      ...lease,
      rows: await tx.selectFrom("queue").selectAll().where("payment_id", "in", ids).orderBy("payment_id").execute(),
    };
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

  async #findFree(
    tx: Db,
    wanted: Wanted,
    { after, limit, skip }: Page,
  ): Promise<Omit<Lease, "rows"> & { ids: string[] }> {
    const ids: string[] = [];
    // What this session holds is known from memory, which a failed write cannot leave out of date.
    const running = new Map([[this.#presence.session, false]]);
    let othersBusy = false;
    for (let last: string | undefined = after; last !== undefined; ) {
      const rows = await this.#select(tx, wanted, last, ROWS_PER_LOOK);
      for (const { payment_id: id, taken_by: session } of rows.filter((row) => !skip.has(row.payment_id))) {
        if (session !== null && !running.has(session))
          running.set(session, await this.#presence.isRunning(tx, session));
        if (this.#held.has(id) || running.get(session ?? "")) othersBusy = true;
        else if (ids.push(id) === limit) return { ids, othersBusy, last: id };
      }
      last = rows[ROWS_PER_LOOK - 1]?.payment_id;
    }
    return { ids, othersBusy };
  }

  #select(db: Db, wanted: Wanted, after: string, limit: number): Promise<Pick<QueueRow, "payment_id" | "taken_by">[]> {
    const now = this.#clock();
    return (
      db
        .selectFrom("queue")
        .select(["payment_id", "taken_by"])
        .where((eb) => eb.and({ kind: wanted.kind, realm: realmOf(wanted), payment_id: wanted.only }))
        .where("payment_id", ">", after)
        .where(queuedBy(wanted.agent))
        .$if(wanted.network !== undefined, (query) =>
          query.where(
            (eb) => eb.selectFrom("payments").select("network").whereRef("payments.id", "=", "queue.payment_id"),
            "=",
            wanted.network ?? null,
          ),
        )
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
