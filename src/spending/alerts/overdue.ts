import { DAY, HOUR, isoTime, MINUTE } from "../../core/clock.ts";
import { formatMoney } from "../../core/money.ts";
import { literal, prepared } from "../../store/prepared.ts";
import type { Db } from "../../store/schema.ts";
import { amountOf, DEFAULT_AGENT } from "../payment.ts";
import { CARD_REALM } from "../totals.ts";
import { byAgent, type Finding } from "./alert.ts";
import type { Viewer } from "./budgets.ts";

/** A call's signature lasts 15 minutes at most, and by then the chain can say what became of it. */
const UNKNOWN_TOO_LONG_MS = 20 * MINUTE;
const UNKNOWN_LASTS_MS = 30 * DAY;
const UNKNOWN_LOOKED_AT = 200;
const MAX_UNKNOWN = 5;
const UNSYNCED_TOO_LONG_MS = HOUR;

/** `all` is 1 for the default agent, which is shown every agent's. */
type Whose = { realm: string; agent: string; all: number };

const selectUnknown = prepared((db, { realm, agent, all, before }: Whose & { before: number }) =>
  db
    .selectFrom(
      db
        .selectFrom("payments")
        .select(["id", "agent", "realm", "kind", "amount", "currency", "decimals", "created_at"])
        .where("status", "=", literal("unknown"))
        .orderBy("id")
        .limit((eb) => eb.lit(UNKNOWN_LOOKED_AT))
        .as("oldest"),
    )
    .selectAll()
    .where((eb) => eb("realm", "=", realm).or("kind", "=", "card"))
    .where((eb) => eb("agent", "=", agent).or(eb.lit<number>(1), "=", all))
    .where("created_at", "<=", before)
    .orderBy("id")
    .limit((eb) => eb.lit(MAX_UNKNOWN)),
);
const selectSent = prepared((db, { id }: { id: string }) =>
  db.selectFrom("events").select("at").where("payment_id", "=", id).where("status", "=", "unknown"),
);
const selectQueued = prepared((db, { realm, agent, all }: Whose) =>
  db
    .selectFrom("queue")
    .innerJoin("payments", "payments.id", "queue.payment_id")
    .select(["payment_id", "accepted_at"])
    .where("queue.realm", "in", [realm, CARD_REALM])
    // A voucher that this wallet gave out waits for its payee, not for a sync.
    .where((eb) => eb("party", "is not", null).or("queue.kind", "=", "call"))
    .where((eb) => eb("agent", "=", agent).or(eb.lit<number>(1), "=", all))
    .orderBy("payment_id")
    .limit((eb) => eb.lit(1)),
);

/** The oldest payments that are still `unknown`, and a queue that is not being sent. */
export async function findOverdue(db: Db, { realm, agent, now }: Viewer): Promise<Finding[]> {
  const whose = { realm, agent, all: Number(agent === DEFAULT_AGENT) };
  const before = now - UNKNOWN_TOO_LONG_MS;
  const findings: Finding[] = [];

  for (const row of (await selectUnknown(db, { ...whose, before })).rows) {
    const since = (await selectSent(db, { id: row.id })).rows[0]?.at ?? row.created_at;
    if (since > before) continue;
    const what = `${row.id}${byAgent(row.agent)}, of ${formatMoney(amountOf(row))} ${row.currency},`;
    const message = `${what} has been unknown since ${isoTime(since)}. It counts until there is evidence.`;
    const about = { subject: row.id, agent: row.agent, paymentId: row.id };
    findings.push({ kind: "payment_unknown", realm, ...about, message, at: now, endsAt: now + UNKNOWN_LASTS_MS });
  }

  const [oldest] = (await selectQueued(db, whose)).rows;
  if (oldest && now - oldest.accepted_at >= UNSYNCED_TOO_LONG_MS) {
    const message = `A queued payment has waited to be sent since ${isoTime(oldest.accepted_at)}. A sync says why.`;
    const about = { subject: "", agent: whose.all ? undefined : agent, paymentId: oldest.payment_id };
    findings.push({ kind: "queue_unsynced", realm, ...about, message, at: now, endsAt: now + UNSYNCED_TOO_LONG_MS });
  }
  return findings;
}
