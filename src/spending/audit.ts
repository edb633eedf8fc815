import { isObject, parseJson } from "../core/json.ts";
import { formatBudget } from "../core/money.ts";
import { findDamage } from "../store/database.ts";
import type { Db, EventRow, PaymentRow } from "../store/schema.ts";
import { auditQueue } from "./audit-queue.ts";
import { GENESIS_HASH, hashEvent } from "./events.ts";
import { fromRow } from "./payment.ts";
import { canMove, STATUSES, type Status } from "./status.ts";
import { type Bucket, bucketsOf, contribution, NO_TOTAL, readTotals, type Total } from "./totals.ts";

const BATCH = 1000;
const MAX_PROBLEMS = 100;

export interface Audit {
  ok: boolean;
  payments: number;
  events: number;
  /** The newest event's hash. Whoever notes it can later prove that nothing up to here was rewritten or cut off. */
  head: string;
  problems: string[];
}

type Report = (problem: string) => void;

/** Checks that the events form one chain, each payment is what its events say, and each total is the sum of its payments. */
export async function auditLedger(db: Db, notedHead?: string): Promise<Audit> {
  const problems: string[] = [];
  const report: Report = (problem) => {
    if (problems.length < MAX_PROBLEMS) problems.push(problem);
  };

  for (const damage of await findDamage(db)) report(`The file is damaged: ${damage}`);

  const { events, head } = await auditChain(db, notedHead, report);
  const sums = new Map<string, Total>();
  const payments = await auditPayments(db, sums, report);
  await auditTotals(db, sums, report);
  await auditQueue(db, report);
  return { ok: problems.length === 0, payments, events, head, problems };
}

async function auditChain(
  db: Db,
  notedHead: string | undefined,
  report: Report,
): Promise<Pick<Audit, "events" | "head">> {
  let last = { seq: 0, hash: GENESIS_HASH };
  let events = 0;
  let notedIsThere = notedHead === undefined || notedHead === GENESIS_HASH;
  for (;;) {
    const batch = await db
      .selectFrom("events")
      .leftJoin("payments", "payments.id", "events.payment_id")
      .selectAll("events")
      .select("payments.id as found")
      .$if(events > 0, (query) => query.where("seq", ">", last.seq))
      .orderBy("seq")
      .limit(BATCH)
      .execute();
    for (const event of batch) {
      if (event.seq !== last.seq + 1) report(`Events are missing before event ${event.seq}.`);
      else if (event.hash !== hashEvent(last.hash, event)) report(`Event ${event.seq} does not match its hash.`);
      if (!event.found) report(`Event ${event.seq} is about ${event.payment_id}, which is not in the ledger.`);
      notedIsThere ||= event.hash === notedHead;
      last = event;
    }
    events += batch.length;
    if (batch.length < BATCH) break;
  }
  if (!notedIsThere) report("The noted head is not in the chain: the ledger was cut short, rewritten or replaced.");
  return { events, head: last.hash };
}

async function auditPayments(db: Db, sums: Map<string, Total>, report: Report): Promise<number> {
  let count = 0;
  for (let after = ""; ; ) {
    const rows = await db
      .selectFrom("payments")
      .selectAll()
      .where("id", ">", after)
      .orderBy("id")
      .limit(BATCH)
      .execute();
    const lastId = rows.at(-1)?.id;
    if (lastId === undefined) return count;
    const histories = await historiesBetween(db, after, lastId);

    for (const row of rows) {
      const problem = contradiction(row, histories.get(row.id) ?? []);
      if (problem) report(`Payment ${row.id} ${problem}.`);
      else addToSums(row, sums);
    }
    count += rows.length;
    after = lastId;
  }
}

async function historiesBetween(db: Db, after: string, last: string): Promise<Map<string, EventRow[]>> {
  const events = await db
    .selectFrom("events")
    .selectAll()
    .where("payment_id", ">", after)
    .where("payment_id", "<=", last)
    .orderBy("seq")
    .execute();
  const histories = new Map<string, EventRow[]>();
  for (const event of events) histories.set(event.payment_id, [...(histories.get(event.payment_id) ?? []), event]);
  return histories;
}

function contradiction(row: PaymentRow, history: readonly EventRow[]): string | undefined {
  if (history.length === 0) return "has no events";
  const told: Record<string, unknown> = {};
  let status: Status | undefined;
  for (const event of history) {
    const next = STATUSES.find((known) => known === event.status);
    if (!next || !canMove(status, next)) return `went from ${status ?? "nothing"} to ${event.status}`;
    const facts = parseJson(event.facts);
    Object.assign(told, isObject(facts) && facts);
    status = next;
  }
  const changed = Object.entries(row).filter(([column, value]) => value !== (told[column] ?? null));
  return changed.length > 0 ? `differs from its events in ${changed.map(([column]) => column).join(", ")}` : undefined;
}

function addToSums(row: PaymentRow, sums: Map<string, Total>): void {
  const payment = fromRow(row);
  const { spent, held, payments } = contribution(payment);
  for (const name of bucketsOf(payment).map(nameOf)) {
    const sum = sums.get(name) ?? NO_TOTAL;
    sums.set(name, { spent: sum.spent + spent, held: sum.held + held, payments: sum.payments + payments });
  }
}

async function auditTotals(db: Db, sums: Map<string, Total>, report: Report): Promise<void> {
  const stored = new Map((await readTotals(db, {})).map((total) => [nameOf(total), total]));
  for (const name of new Set([...sums.keys(), ...stored.keys()])) {
    const [says, is] = [describe(stored.get(name) ?? NO_TOTAL), describe(sums.get(name) ?? NO_TOTAL)];
    if (says !== is) report(`The total for ${name} says ${says}, and its payments come to ${is}.`);
  }
}

function nameOf({ realm, scope, period, subject }: Bucket): string {
  return `${scope} ${period} ${subject && `${subject} `}(${realm})`;
}

function describe({ spent, held, payments }: Total): string {
  return `${formatBudget(spent)} spent, ${formatBudget(held)} held, count ${payments}`;
}
