import { prepared } from "../../store/prepared.ts";
import type { Db } from "../../store/schema.ts";
import type { Bucket } from "../totals.ts";

type Series = Omit<Bucket, "subject">;

const selectLargest = prepared((db, { most, least, ...series }: Series & { most: number; least: bigint }) =>
  db
    .selectFrom("totals")
    .select((eb) => ["subject", eb.cast<string>("spent", "text").as("units")])
    .where((eb) => eb.and(series))
    .where("spent", ">=", least as never)
    .orderBy("spent", "desc")
    .orderBy("subject")
    .limit(most),
);

/** In budget units, largest first. */
export async function largestTotals(
  db: Db,
  series: Series,
  most: number,
  least = 1n,
): Promise<{ subject: string; spent: bigint }[]> {
  const { rows } = await selectLargest(db, { ...series, most, least });
  return rows.map(({ subject, units }) => ({ subject, spent: BigInt(units) }));
}
