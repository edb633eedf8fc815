import { hostOf } from "../../config/host-list.ts";
import { HOUR } from "../../core/clock.ts";
import { literal, prepared } from "../../store/prepared.ts";
import type { Db } from "../../store/schema.ts";
import { DEFAULT_AGENT } from "../payment.ts";
import { byAgent, type Finding } from "./alert.ts";
import type { Viewer } from "./budgets.ts";

const FAILURES_IN_ROW = 3;
/** A streak whose last failure is older than this is over. */
const LASTS_MS = HOUR;
const MAX_SELLERS = 5;
const FAILED = ["declined", "failed", "expired"];

const selectLatest = prepared((db, { agent, realm }: { agent: string; realm: string }) =>
  db
    .selectFrom("payments")
    .leftJoin("open_calls", "open_calls.payment_id", "payments.id")
    .select(["id", "status", "url", "created_at", "problem"])
    .where((eb) => eb("payments.agent", "=", agent).and("payments.realm", "=", realm))
    // A hold on an issued card that the merchant lets go is no failure, and may be several rows.
    .where((eb) =>
      eb("kind", "<>", literal("card")).or("direction", "=", "in").or("status", "not in", ["failed", "expired"]),
    )
    .orderBy("id", "desc")
    .limit((eb) => eb.lit(FAILURES_IN_ROW)),
);
const selectFailing = prepared((db, { realm, since }: { realm: string; since: number }) =>
  db
    .selectFrom("sellers")
    .select(["origin", "failures_in_row"])
    // The first of these is the index's own condition, which SQLite must see in order to use it.
    .where((eb) => eb("failures_in_row", ">", eb.lit(0)).and("failures_in_row", ">=", FAILURES_IN_ROW))
    .where((eb) => eb("realm", "=", realm).and("failed_at", ">", since))
    .orderBy("failed_at", "desc")
    .limit((eb) => eb.lit(MAX_SELLERS)),
);

/** Agents whose latest payments all went wrong, and sellers that keep failing, paid or not. */
export async function findStreaks(db: Db, viewer: Viewer, agents: Iterable<string>): Promise<Finding[]> {
  const { realm, now } = viewer;
  const streak = { kind: "failure_streak", realm, at: now, endsAt: now + LASTS_MS } as const;
  const findings: Finding[] = [];
  const covered = new Set<string>();

  for (const agent of agents) {
    const { rows } = await selectLatest(db, { agent, realm });
    const failures = rows.filter(({ status, problem }) => FAILED.includes(status) || problem !== null);
    const [last] = failures;
    if (!last || failures.length < FAILURES_IN_ROW || now - last.created_at >= LASTS_MS) continue;
    for (const { url } of failures) if (url) covered.add(new URL(url).origin);
    const message = `The last ${FAILURES_IN_ROW} payments${byAgent(agent)} were refused, failed or got no answer.`;
    findings.push({ ...streak, subject: "", agent, paymentId: last.id, message });
  }
  // A seller's record is made of every agent's calls.
  if (viewer.agent !== DEFAULT_AGENT) return findings;
  for (const { origin, failures_in_row } of (await selectFailing(db, { realm, since: now - LASTS_MS })).rows) {
    if (covered.has(origin)) continue;
    const service = hostOf(new URL(origin));
    findings.push({
      ...streak,
      subject: origin,
      service,
      message: `${service} has failed ${failures_in_row} calls in a row.`,
    });
  }
  return findings;
}
