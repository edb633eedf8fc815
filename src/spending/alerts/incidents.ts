import { hostOf } from "../../config/host-list.ts";
import { DAY, HOUR, MINUTE } from "../../core/clock.ts";
import { endpointOf } from "../../core/endpoint.ts";
import { budgetUnits, formatBudget, formatMoney } from "../../core/money.ts";
import { literal, prepared } from "../../store/prepared.ts";
import type { Db } from "../../store/schema.ts";
import type { LastPaidRow } from "../../store/watch-schema.ts";
import { fromRow, type Payment } from "../payment.ts";
import { counts } from "../status.ts";
import { byAgent, type Finding, keyOf } from "./alert.ts";
import { LastPaid } from "./last-paid.ts";

// What a payment shows as it is made. Each agent is judged by its own past alone, so no alert tells it of another's.

const SPIKE_FACTOR = 3n;
export const BURST_PAYMENTS = 20;
const BURST_WINDOW_MS = MINUTE;
const DUPLICATE_WINDOW_MS = 2 * MINUTE;
/** How many of an agent's earlier payments a new one is compared with. */
const LOOK_BACK = 30;
const LASTS_MS = { new_service: DAY, price_spike: DAY, duplicate: HOUR, burst: HOUR };

type Incident = Pick<Finding, "subject" | "message" | "service"> & { kind: keyof typeof LASTS_MS };
type Earlier = Pick<Payment, "id" | "createdAt" | "requestHash" | "url">;

// A call's price and seller are known once it is signed, which for a deferred one is long after its hold.
const selectSigned = prepared((db, { after, upTo }: { after: number; upTo: number }) =>
  db
    .selectFrom("events")
    .innerJoin("payments", "payments.id", "events.payment_id")
    .selectAll("payments")
    .select(["events.seq", "events.at"])
    .where((eb) => eb("events.seq", ">", after).and("events.seq", "<=", upTo))
    .where("events.status", "in", ["pending", "unknown"])
    .where("payments.direction", "=", "out")
    .where((eb) =>
      eb.or([
        eb("events.status", "=", literal("unknown")).and("payments.kind", "=", "call"),
        eb("events.status", "=", literal("pending")).and("payments.kind", "=", "voucher"),
      ]),
    )
    .orderBy("events.seq"),
);
const selectEarlier = prepared((db, { id, ...scope }: { id: string; agent: string; realm: string }) =>
  db
    .selectFrom("payments")
    .select(["id", "created_at", "request_hash", "url", "status", "direction"])
    .where((eb) => eb.and(scope))
    .where("id", "<", id)
    .where("kind", "not in", [literal("card"), literal("refund")])
    .orderBy("id", "desc")
    .limit((eb) => eb.lit(LOOK_BACK)),
);

/** Judges the payments signed in this range of events. It only reads: `learnt` is for the caller to keep. */
export async function findIncidents(
  db: Db,
  range: { after: number; upTo: number },
  now: number,
): Promise<{ findings: Finding[]; learnt: LastPaidRow[] }> {
  const findings = new Map<string, Finding>();
  const lastPaid = new LastPaid(db);
  const pasts = new Map<string, Earlier[]>();

  for (const { seq, at, ...row } of (await selectSigned(db, range)).rows) {
    const payment = fromRow(row);
    const { id, agent, realm } = payment;
    const past = pasts.get(`${realm} ${agent}`) ?? (await readPast(db, payment));
    const incidents = [...(await ofSeller(payment, lastPaid, seq, at)), ...ofPace(payment, past)];
    pasts.set(`${realm} ${agent}`, counts(payment.status) ? [payment, ...past.slice(0, LOOK_BACK - 1)] : past);

    for (const incident of incidents) {
      const finding = { ...incident, realm, agent, paymentId: id, at, endsAt: at + LASTS_MS[incident.kind] };
      const key = keyOf(finding);
      if (finding.endsAt > now) findings.set(key, { ...(findings.get(key) ?? finding), endsAt: finding.endsAt });
    }
  }
  return { findings: [...findings.values()], learnt: lastPaid.learnt() };
}

/** Newest first. */
async function readPast(db: Db, { id, agent, realm }: Payment): Promise<Earlier[]> {
  return (await selectEarlier(db, { id, agent, realm })).rows
    .filter((row) => row.direction === "out" && counts(row.status as Payment["status"]))
    .map((row) => ({
      id: row.id,
      createdAt: row.created_at,
      requestHash: row.request_hash ?? undefined,
      url: row.url ?? undefined,
    }));
}

async function ofSeller(payment: Payment, lastPaid: LastPaid, seq: number, at: number): Promise<Incident[]> {
  const { agent, amount, signed, url, sellerUrl = url } = payment;
  if (!sellerUrl) return [];
  const seller = new URL(sellerUrl);
  const [service, endpoint, units] = [hostOf(seller), endpointOf(seller), budgetUnits(amount)];
  const paid = { units: String(units), seq, paid_at: at };
  const price = `${formatMoney(amount)} USDC`;
  const incidents: Incident[] = [];

  if (!(await lastPaid.replace(payment, service, paid))) {
    const message = `A first payment${byAgent(agent)} to ${service}: ${price}.`;
    incidents.push({ kind: "new_service", subject: service, service, message });
  }
  // A ceiling is no price: what is charged under it follows the use.
  const last = signed?.ceiling ? undefined : await lastPaid.replace(payment, endpoint, paid);
  const before = last && last.seq < seq ? BigInt(last.units) : 0n;
  if (before > 0n && units >= before * SPIKE_FACTOR) {
    const message = `A call${byAgent(agent)} to ${service} cost ${price}, up from ${formatBudget(before)} for the same endpoint.`;
    incidents.push({ kind: "price_spike", subject: `${endpoint} ${units}`, service, message });
  }
  return incidents;
}

function ofPace(payment: Payment, past: readonly Earlier[]): Incident[] {
  const { id, agent, url, payTo, requestHash, createdAt } = payment;
  const within = (ms: number): Earlier[] =>
    past.filter((earlier) => earlier.id !== id && Math.abs(createdAt - earlier.createdAt) < ms);
  const incidents: Incident[] = [];

  if (within(BURST_WINDOW_MS).length + 1 >= BURST_PAYMENTS) {
    const message = `${BURST_PAYMENTS} payments or more were made${byAgent(agent)} within a minute.`;
    incidents.push({ kind: "burst", subject: "", message });
  }
  const twin = within(DUPLICATE_WINDOW_MS).find((other) => other.requestHash === requestHash && other.url === url);
  if (requestHash && twin && counts(payment.status)) {
    const seller = url ? new URL(url) : undefined;
    const service = seller && hostOf(seller);
    const message = `The same request to ${service ?? payTo} was paid for twice${byAgent(agent)}: ${twin.id} and ${id}.`;
    incidents.push({ kind: "duplicate", subject: seller ? endpointOf(seller) : requestHash, service, message });
  }
  return incidents;
}
