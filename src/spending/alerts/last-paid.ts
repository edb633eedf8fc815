import { DAY } from "../../core/clock.ts";
import { prepared } from "../../store/prepared.ts";
import type { Db } from "../../store/schema.ts";
import type { LastPaidRow } from "../../store/watch-schema.ts";
import type { Scope } from "../find-payments.ts";

const REMEMBERED_MS = 90 * DAY;
const PRUNED_AT_ONCE = 500;

const selectRow = prepared((db, { key }: { key: string }) =>
  db.selectFrom("last_paid").selectAll().where("key", "=", key),
);
const upsertRow = prepared((db, { key, ...paid }: LastPaidRow) =>
  db
    .insertInto("last_paid")
    .values({ key, ...paid })
    .onConflict((conflict) => conflict.column("key").doUpdateSet(paid).where("last_paid.seq", "<", paid.seq)),
);
const deleteOld = prepared((db, { before }: { before: number }) =>
  db
    .deleteFrom("last_paid")
    .where("key", "in", db.selectFrom("last_paid").select("key").where("paid_at", "<", before).limit(PRUNED_AT_ONCE)),
);

/** The table as a batch of payments changes it, with nothing written. */
export class LastPaid {
  readonly #db: Db;
  readonly #changed = new Map<string, LastPaidRow>();

  constructor(db: Db) {
    this.#db = db;
  }

  /** Returns what was there. `seller` is a service or an endpoint. */
  async replace(
    { realm, agent }: Scope,
    seller: string,
    paid: Omit<LastPaidRow, "key">,
  ): Promise<LastPaidRow | undefined> {
    const key = `${realm} ${agent} ${seller}`;
    const before = this.#changed.get(key) ?? (await selectRow(this.#db, { key })).rows[0];
    this.#changed.set(key, { key, ...paid });
    return before;
  }

  learnt(): LastPaidRow[] {
    return [...this.#changed.values()];
  }
}

export async function keepLastPaid(tx: Db, rows: readonly LastPaidRow[], now: number): Promise<void> {
  for (const row of rows) await upsertRow(tx, row);
  await deleteOld(tx, { before: now - REMEMBERED_MS });
}
