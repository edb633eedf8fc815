import type { Network } from "../core/networks.ts";
import type { Db } from "../store/schema.ts";
import type { Head } from "./account.ts";

/** Dated by the earlier of the two clocks, so that neither an RPC that lags nor a slow clock makes it look fresh. */
export async function recordHead(tx: Db, network: Network, { height, time }: Head, now: number): Promise<void> {
  const figure = { height, closed_at: Math.min(time, now) };
  await tx
    .insertInto("heads")
    .values({ network: network.id, ...figure })
    .onConflict((conflict) => conflict.column("network").doUpdateSet(figure))
    .execute();
}

/** Where any process last saw the chain stand. */
export async function lastKnownHead(db: Db, network: Network): Promise<Head | undefined> {
  const row = await db.selectFrom("heads").selectAll().where("network", "=", network.id).executeTakeFirst();
  return row && { height: row.height, time: row.closed_at };
}
