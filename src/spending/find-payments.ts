import { REALMS, type Realm } from "../core/networks.ts";
import { literal, prepared } from "../store/prepared.ts";
import type { Db } from "../store/schema.ts";
import { fromRow, type Payment } from "./payment.ts";

/** Whose payments, in which realm. Keys are unique within it. */
export interface Scope {
  agent: string;
  realm: Realm;
}

/** Those of other agents are among them. */
const MAX_IN_ONE_TRANSACTION = 1000;

type Match = Partial<
  Record<"id" | "agent" | "realm" | "network" | "status" | "idempotency_key" | "transaction_id", string>
>;

const selectByKey = prepared((db, match: { agent: string; idempotency_key: string }) =>
  db
    .selectFrom("payments")
    .selectAll()
    .where((eb) => eb.and(match))
    .where("realm", "in", REALMS)
    .where("status", "<>", literal("declined")),
);

/**
 * The payments made under this key, newest first: one, or one for each seller that a call fell back on. A card payment
 * is the same one whichever network the wallet is set to.
 */
export async function findByKey(db: Db, { agent, realm }: Scope, key: string): Promise<Payment[]> {
  const { rows } = await selectByKey(db, { agent, idempotency_key: key });
  return rows
    .filter((row) => row.realm === realm || row.kind === "card")
    .sort((a, b) => (b.attempt ?? 0) - (a.attempt ?? 0))
    .map(fromRow);
}

/** By its id, its idempotency key or its transaction. One transaction can cover several payments: the newest is given. */
export async function findPayment(db: Db, scope: Scope, reference: string): Promise<Payment | undefined> {
  const { agent, realm } = scope;
  const newest = async (match: Match): Promise<Payment | undefined> => {
    const limit = match.transaction_id ? MAX_IN_ONE_TRANSACTION : 1;
    return (await listPayments(db, match, { limit })).find((payment) => payment.agent === agent);
  };
  return (
    (await newest({ id: reference })) ??
    (await findByKey(db, scope, reference))[0] ??
    (await newest({
      transaction_id: /^(?:0x)?[0-9a-f]{64}$/i.test(reference) ? reference.toLowerCase() : reference,
    })) ??
    (await newest({ id: await askedUnder(db, scope, reference) })) ??
    (await newest({ agent, realm, idempotency_key: reference, status: "declined" }))
  );
}

/** Newest first. `before` is the id of the last payment of the page before. */
export async function listPayments(db: Db, match: Match, page: { limit: number; before?: string }): Promise<Payment[]> {
  const matching = db
    .selectFrom("payments")
    .selectAll()
    .where((eb) => eb.and(match));
  const query = page.before === undefined ? matching : matching.where("id", "<", page.before);
  return (await query.orderBy("id", "desc").limit(page.limit).execute()).map(fromRow);
}

/** The id of the newest payment that was put to the owner under this key, or one that nothing has. */
async function askedUnder(db: Db, scope: Scope, key: string): Promise<string> {
  const row = await db
    .selectFrom("approvals")
    .select("id")
    .where((eb) => eb.and({ agent: scope.agent, realm: scope.realm, idempotency_key: key }))
    .where("state", "<>", "used")
    .orderBy("id", "desc")
    .executeTakeFirst();
  return row?.id ?? "";
}

/** The CAIP-2 ids of the networks that have an `unknown` payment. */
export async function networksInDoubt(db: Db, realm: Realm): Promise<string[]> {
  const rows = await db
    .selectFrom("payments")
    .select("network")
    .distinct()
    .where("status", "=", literal("unknown"))
    .where("realm", "=", realm)
    .execute();
  return rows.flatMap(({ network }) => network ?? []);
}
