import * as z from "zod";
import { formatBudget } from "../core/money.ts";
import type { Realm } from "../core/networks.ts";
import type { Db } from "../store/schema.ts";
import { earnedBucket, readTakings, readTotal } from "./totals.ts";

export const earningsView = z.object({ today: z.string(), unconfirmed: z.string() });

/** `today` is what has settled. `unconfirmed` is every sale, of any day, that the chain has yet to decide. */
export async function reportEarnings(db: Db, realm: Realm, now: number): Promise<z.infer<typeof earningsView>> {
  const bucket = earnedBucket(realm, now);
  const { spent, held } = await readTotal(db, bucket);
  return { today: formatBudget(spent - held), unconfirmed: formatBudget((await readTakings(db, bucket)).held) };
}
