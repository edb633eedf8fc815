import { budgetUnits } from "../core/money.ts";
import type { Network } from "../core/networks.ts";
import type { Db } from "../store/schema.ts";
import { amountOf } from "./payment.ts";

/** In budget units: the USDC going out that a balance read at `eventSeq` may not show yet. */
export async function outstandingSince(db: Db, network: Network, eventSeq: number): Promise<bigint> {
  const sent = db.selectFrom("payments").select("id").where("status", "=", "unknown");
  const queued = db.selectFrom("queue").select("payment_id as id").where("kind", "in", ["voucher", "call"]);
  const confirmedSince = db
    .selectFrom("events")
    .select("payment_id as id")
    .where("seq", ">", eventSeq)
    .where("status", "=", "confirmed");
  const rows = await db
    .selectFrom("payments")
    .select(["amount", "currency", "decimals"])
    .where("id", "in", sent.union(queued).union(confirmedSince))
    .where((eb) => eb.and({ direction: "out", network: network.id }))
    .execute();
  return rows.reduce((sum, row) => sum + budgetUnits(amountOf(row)), 0n);
}
