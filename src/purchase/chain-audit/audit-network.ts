import { setTimeout as sleep } from "node:timers/promises";
import { DAY, isoTime, MINUTE } from "../../core/clock.ts";
import type { Result } from "../../core/errors.ts";
import type { Network } from "../../core/networks.ts";
import type { OutflowPage } from "../../wallet/chain.ts";
import { paymentsSince } from "./books.ts";
import { CLOCK_SLACK_MS, Comparison, emptyTally, MAX_QUESTIONS, MAX_UNEXPLAINED, type Subject } from "./comparison.ts";
import type { NetworkAudit } from "./report.ts";

/** A voucher's 30 days, at the pace of slow ledgers. */
const LONGEST_LIFE_MS = 45 * DAY;
const MAX_LAG_MS = 15 * MINUTE;

export interface Span {
  since: number;
  /** When the audit began. */
  now: number;
  /** Before each new try at a page, since a long reading runs into rate limits. */
  pausesMs: readonly number[];
}

/** Goes back through the chain with the ledger following, so that only about a day of payments is in memory. */
export async function auditNetwork(subject: Subject, { since, now, pausesMs }: Span): Promise<NetworkAudit> {
  const { store, chain, network, address } = subject;
  const first = await chain.outflows?.(address, since);
  if (!first?.ok) return notChecked(network, address, first ? explain(first.error) : "Its history cannot be read.");

  const comparison = new Comparison(subject);
  const payments = paymentsSince(store, network, since - LONGEST_LIFE_MS);
  let next = await payments.next();
  async function checkBackTo(time: number, from: number): Promise<void> {
    for (; !next.done && next.value.createdAt >= time; next = await payments.next())
      await comparison.check(next.value, next.value.createdAt >= from && next.value.createdAt <= now);
  }

  const gaps: string[] = [];
  let page = first.value;
  for (;;) {
    await comparison.add(page.outflows);
    await checkBackTo(page.from + CLOCK_SLACK_MS, page.from);
    if (page.gap) gaps.push(page.gap);
    if (!page.older) break;
    const older = comparison.isFull ? undefined : await insist(page.older, pausesMs);
    if (!older?.ok) {
      gaps.push(older ? explain(older.error) : `It stopped at ${MAX_UNEXPLAINED} outflows that name no payment.`);
      break;
    }
    page = older.value;
  }
  const { from, until } = page;
  await checkBackTo(Number.NEGATIVE_INFINITY, from);
  await comparison.finish();

  const { tally, unasked } = comparison;
  if (until < now - MAX_LAG_MS) gaps.push(`The RPC's newest block is from ${isoTime(until)}.`);
  if (unasked > 0) gaps.push(`The chain is asked about ${MAX_QUESTIONS} payments at most, which left out ${unasked}.`);
  if (tally.findings.some(({ kind }) => kind === "undecided")) gaps.push("The chain left some of it undecided.");
  const disagrees = tally.findings.some(({ kind }) => kind !== "undecided");
  return {
    network: network.name,
    address,
    result: disagrees ? "mismatch" : gaps.length > 0 ? "not_checked" : "clean",
    covered: from <= until ? { from: isoTime(from), until: isoTime(until) } : undefined,
    gaps,
    ...tally,
  };
}

export function notChecked({ name }: Network, address: string | undefined, why: string): NetworkAudit {
  return { network: name, address, result: "not_checked", gaps: [why], ...emptyTally() };
}

async function insist(
  read: () => Promise<Result<OutflowPage>>,
  pausesMs: readonly number[],
): Promise<Result<OutflowPage>> {
  let page = await read();
  for (const pause of pausesMs) {
    if (page.ok) break;
    await sleep(pause);
    page = await read();
  }
  return page;
}

function explain({ message, next }: { message: string; next: string }): string {
  return `${message} ${next}`;
}
