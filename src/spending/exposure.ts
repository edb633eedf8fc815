import type { ExposureRow } from "../store/offline-schema.ts";
import { prepared } from "../store/prepared.ts";
import type { Db } from "../store/schema.ts";

type Share = Omit<ExposureRow, "units"> & { units: bigint };

/** What one card, or one payer of vouchers, has pending. */
export interface Exposure {
  /** One for each terminal and currency. */
  shares: Share[];
  oldestAt?: number;
}

const addShare = prepared((db, change: Share) =>
  db
    .insertInto("exposure")
    .values(change)
    .onConflict((conflict) =>
      conflict.columns(["party", "terminal", "currency"]).doUpdateSet((eb) => ({
        payments: eb("exposure.payments", "+", eb.ref("excluded.payments")),
        units: eb("exposure.units", "+", eb.ref("excluded.units")).$castTo<bigint>(),
        latest_at: eb
          .case()
          .when("excluded.payments", ">", 0)
          .then(eb.ref("excluded.latest_at"))
          .else(eb.ref("exposure.latest_at"))
          .end(),
      })),
    ),
);

const deleteEmpty = prepared((db, { party }: { party: string }) =>
  db.deleteFrom("exposure").where("party", "=", party).where("payments", "=", 0),
);

const selectShares = prepared((db, { party }: { party: string }) =>
  db
    .selectFrom("exposure")
    .select((eb) => [
      "party",
      "terminal",
      "currency",
      "payments",
      "latest_at",
      eb.cast<string>("units", "text").as("units"),
      eb
        .selectFrom("queue")
        .select((inner) => inner.fn.min("accepted_at").as("at"))
        .where("queue.party", "=", party)
        .as("oldest_at"),
    ])
    .where("party", "=", party),
);

export async function changeExposure(tx: Db, change: Share): Promise<void> {
  await addShare(tx, change);
  if (change.payments < 0) await deleteEmpty(tx, { party: change.party });
}

export async function readExposure(db: Db, party: string): Promise<Exposure> {
  const { rows } = await selectShares(db, { party });
  return {
    shares: rows.map((row) => ({ ...row, units: BigInt(row.units) })),
    oldestAt: rows[0]?.oldest_at ?? undefined,
  };
}
