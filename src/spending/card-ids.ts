import { type Refusal, refuse } from "../core/errors.ts";
import { REALMS } from "../core/networks.ts";
import { literal, prepared } from "../store/prepared.ts";
import type { Db } from "../store/schema.ts";
import type { Draft } from "./ledger.ts";
import { DEFAULT_AGENT } from "./payment.ts";

const selectOthers = prepared((db, { agent }: { agent: string }) =>
  db.selectFrom("agents").select("name").where("name", "<>", agent),
);

/**
 * Keys are each agent's own, but the hub knows a card payment by terminal and transactionId alone. It would refuse a
 * second agent's at sync, when the goods have gone.
 */
export async function checkCardId(tx: Db, { agent, idempotencyKey = "" }: Draft): Promise<Refusal | undefined> {
  const others = (await selectOthers(tx, { agent })).rows.map(({ name }) => name);
  if (agent !== DEFAULT_AGENT) others.push(DEFAULT_AGENT);
  if (others.length === 0) return undefined;
  const taken = await tx
    .selectFrom("payments")
    .select("id")
    .where("agent", "in", others)
    .where("realm", "in", REALMS)
    .where((eb) => eb.and({ idempotency_key: idempotencyKey, kind: "card" }))
    .where("status", "<>", literal("declined"))
    .executeTakeFirst();
  return (
    taken &&
    refuse("idempotency_conflict", {
      message: "Agents share this terminal, and it has already used this transactionId for a card payment.",
      next: "Nothing was accepted. Use another transactionId, such as one that starts with your own name.",
    })
  );
}
