import type { ExposureLimits } from "../config/exposure-limits.ts";
import { prepared } from "../store/prepared.ts";
import type { Db } from "../store/schema.ts";
import { moneyOf } from "./check-upload.ts";
import { type Flag, flagsOf } from "./flags.ts";

/** A card with fewer payments is quick to judge again. */
const BUSY_CARD_PAYMENTS = 50;
const MAX_REMEMBERED_PAYMENTS = 500_000;

interface Judged {
  newest: number | undefined;
  limits: ExposureLimits;
  flags: Map<number, Flag[]>;
}

const selectNewest = prepared((db, { party }: { party: string }) =>
  db.selectFrom("hub_payments").select("seq").where("party", "=", party).orderBy("seq", "desc").limit(1),
);
const selectSightings = prepared((db, { party }: { party: string }) =>
  db
    .selectFrom("hub_payments")
    .select(["seq", "counter", "amount", "currency"])
    .select(["created_at as createdAt", "terminal_id as terminalId", "transaction_id as transactionId"])
    .where("party", "=", party),
);

/**
 * Flags are worked out when they are read, since a late upload changes those of payments already here. A busy card's
 * are remembered until it has a new payment, or every page of a listing would read its whole history again.
 */
export class CardFlags {
  readonly #judged = new Map<string, Judged>();
  #remembered = 0;

  async of(db: Db, party: string, limits: ExposureLimits): Promise<Map<number, Flag[]>> {
    const newest = (await selectNewest(db, { party })).rows[0]?.seq;
    const known = this.#judged.get(party);
    if (known && known.newest === newest && known.limits === limits) return known.flags;

    const sightings = (await selectSightings(db, { party })).rows.flatMap((row) => {
      const money = moneyOf(row);
      return money.ok ? [{ ...row, money: money.value }] : [];
    });
    const flags = flagsOf(sightings, limits);
    if (flags.size >= BUSY_CARD_PAYMENTS) this.#remember(party, { newest, limits, flags });
    return flags;
  }

  #remember(party: string, judged: Judged): void {
    if (this.#remembered > MAX_REMEMBERED_PAYMENTS) {
      this.#judged.clear();
      this.#remembered = 0;
    }
    this.#remembered += judged.flags.size - (this.#judged.get(party)?.flags.size ?? 0);
    this.#judged.set(party, judged);
  }
}
