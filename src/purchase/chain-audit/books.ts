import { findNetwork, type Network } from "../../core/networks.ts";
import { fromRow, type Payment } from "../../spending/payment.ts";
import type { Db } from "../../store/schema.ts";
import type { Store } from "../../store/store.ts";
import type { Signed } from "../../wallet/account.ts";

const BATCH = 1000;

export type SignedPayment = Payment & { signed: Signed };

/** Each network on which the ledger has a signature, with the time of the first. */
export async function networksUsed(db: Db): Promise<Map<Network, number>> {
  const rows = await db
    .selectFrom("payments")
    .select((eb) => ["network", eb.fn.min("created_at").as("first")])
    .where("signed", "is not", null)
    .groupBy("network")
    .execute();
  return new Map(
    rows.flatMap(({ network: id, first }) => {
      const network = findNetwork(id ?? "");
      return network ? [[network, Number(first)] as const] : [];
    }),
  );
}

/** The confirmed payments that name these transactions. The chain's word comes before a receipt's, then the older. */
export async function paymentsNaming(
  store: Store,
  network: Network,
  transactions: readonly string[],
): Promise<Map<string, SignedPayment[]>> {
  const named = new Map<string, SignedPayment[]>();
  for (let at = 0; at < transactions.length; at += BATCH) {
    const some = transactions.slice(at, at + BATCH);
    const rows = await store.read((db) => outgoing(db, network).where("transaction_id", "in", some).execute());
    const payments = rows
      .map(fromRow)
      .filter(isSigned)
      .filter(({ status }) => status === "confirmed");
    payments.sort((a, b) => Number(b.reason === "chain") - Number(a.reason === "chain") || a.createdAt - b.createdAt);
    for (const payment of payments) {
      const { transaction = "" } = payment;
      const sharing = named.get(transaction) ?? [];
      sharing.push(payment);
      named.set(transaction, sharing);
    }
  }
  return named;
}

/** Newest first, a batch at a time. */
export async function* paymentsSince(store: Store, network: Network, since: number): AsyncGenerator<SignedPayment> {
  for (let before: string | undefined; ; ) {
    const rows = await store.read((db) => {
      const query = outgoing(db, network).where("created_at", ">=", since);
      return (before ? query.where("id", "<", before) : query).orderBy("id", "desc").limit(BATCH).execute();
    });
    yield* rows.map(fromRow).filter(isSigned);
    if (rows.length < BATCH) return;
    before = rows.at(-1)?.id;
  }
}

function outgoing(db: Db, { id }: Network) {
  return db.selectFrom("payments").selectAll().where("network", "=", id).where("direction", "=", "out");
}

function isSigned(payment: Payment): payment is SignedPayment {
  return payment.signed !== undefined;
}
