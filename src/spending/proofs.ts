import type { ProofRow } from "../store/offline-schema.ts";
import { prepared } from "../store/prepared.ts";
import type { Db } from "../store/schema.ts";
import type { Statement } from "./statement.ts";

export interface Proven {
  statement: Statement;
  proof: string;
  voucher?: string;
}

const insertProof = prepared((db, row: ProofRow) => db.insertInto("proofs").values(row));
const selectProof = prepared((db, { id }: { id: string }) =>
  db.selectFrom("proofs").selectAll().where("payment_id", "=", id),
);
const selectByNullifier = prepared((db, { nullifier }: { nullifier: string }) =>
  db
    .selectFrom("proofs")
    .select("payment_id")
    .where("nullifier", "=", nullifier)
    // A voucher is an authorization that the paywall would take too.
    .unionAll(db.selectFrom("sales").select("payment_id").where("claim", "=", nullifier)),
);

export async function storeProof(
  tx: Db,
  id: string,
  nullifier: string,
  { statement, proof, voucher }: Proven,
): Promise<void> {
  await insertProof(tx, {
    payment_id: id,
    nullifier,
    payer: statement.kind === "voucher" && statement.direction === "in" ? statement.party : null,
    statement: JSON.stringify(statement),
    proof,
    voucher: voucher ?? null,
  });
}

export async function readProof(db: Db, id: string): Promise<Proven> {
  const [row] = (await selectProof(db, { id })).rows;
  if (!row) throw new Error(`the ledger has no proof for ${id}`);
  return { statement: JSON.parse(row.statement), proof: row.proof, voucher: row.voucher ?? undefined };
}

/** The id of the payment that used it. */
export async function findNullifier(db: Db, nullifier: string): Promise<string | undefined> {
  return (await selectByNullifier(db, { nullifier })).rows[0]?.payment_id;
}

/** Whether a voucher from this payer has ever turned into money. */
export async function hasPaidBefore(db: Db, payer: string): Promise<boolean> {
  const row = await db
    .selectFrom("proofs")
    .innerJoin("payments", "payments.id", "proofs.payment_id")
    .select("payment_id")
    .where("payer", "=", payer)
    .where("status", "=", "confirmed")
    .limit(1)
    .executeTakeFirst();
  return row !== undefined;
}
