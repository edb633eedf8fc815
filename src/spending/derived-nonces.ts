import type { Db } from "../store/schema.ts";

// The chain spends a nonce once. Two payments that shared one would both be confirmed by the one transfer.

export async function isNonceFree(tx: Db, nonce: string): Promise<boolean> {
  const holder = await tx
    .selectFrom("derived_nonces")
    .innerJoin("payments", "payments.id", "derived_nonces.payment_id")
    .select("status")
    .where("nonce", "=", nonce)
    .executeTakeFirst();
  return !holder || holder.status === "expired";
}

export async function takeNonce(tx: Db, nonce: string, paymentId: string): Promise<void> {
  await tx
    .insertInto("derived_nonces")
    .values({ nonce, payment_id: paymentId })
    .onConflict((conflict) => conflict.column("nonce").doUpdateSet({ payment_id: paymentId }))
    .execute();
}
