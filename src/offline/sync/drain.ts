import { setTimeout as sleep } from "node:timers/promises";
import { type Refusal, refusalOf, refuse } from "../../core/errors.ts";
import { logFault } from "../../core/log.ts";
import type { Context } from "../../purchase/purser.ts";
import { readPayment } from "../../spending/ledger.ts";
import type { Lease, Wanted } from "../../spending/queue-leases.ts";
import { type Attempt, attemptsFor, type Item, type Lane } from "./lane.ts";
import type { Tally } from "./tally.ts";

const FIRST_WAIT_MS = 20;
const LONGEST_WAIT_MS = 500;

type Pass = "all were tried" | "some were busy" | "cut off";

export interface Draining extends Pick<Wanted, "dueOnly" | "only" | "agent"> {
  /** The far end has just answered, so it need not be probed. */
  reached?: boolean;
  /** Ends the drain after the batch in hand. */
  stop?: AbortSignal;
  workers?: number;
}

/**
 * Gives each of a lane's payments one try. A sync that was asked for also waits for those that another sync has, so
 * that what it reports as remaining really does.
 */
export async function drain(context: Context, lane: Lane, draining: Draining, tally: Tally): Promise<void> {
  const { store, leases, scope } = context;
  const { dueOnly, only, agent } = draining;
  const wanted = { kind: lane.kind, network: lane.network, realm: scope.realm, dueOnly, only, agent };
  const first = await store.read((db) => leases.peek(db, wanted));
  if (!first) return;

  const obstacle = whyNotTry(context, lane) ?? (draining.reached ? undefined : await lane.reach?.(context));
  if (obstacle && !obstacle.ok) {
    const { idempotencyKey, id } = await store.read((db) => readPayment(db, first));
    return tally.stalled(idempotencyKey ?? id, obstacle);
  }

  const { stop, workers = lane.workers } = draining;
  for (let pause = FIRST_WAIT_MS; ; pause = Math.min(pause * 2, LONGEST_WAIT_MS)) {
    const passes = await Promise.all(
      Array.from({ length: workers }, () => passOnce(context, lane, wanted, tally, stop)),
    );
    if (wanted.dueOnly || stop?.aborted || passes.includes("cut off") || !passes.includes("some were busy")) return;
    await sleep(pause);
  }
}

export function whyNotTry(context: Context, lane: Lane): Refusal | undefined {
  if (!context.settings.offline) return lane.unusable?.(context);
  return refuse("unreachable", {
    message: "PURSER_OFFLINE is set, so Purser opens no connection.",
    next: "Sync without it.",
  });
}

async function passOnce(context: Context, lane: Lane, wanted: Wanted, tally: Tally, stop?: AbortSignal): Promise<Pass> {
  let pass: Pass = "all were tried";
  for (let after: string | undefined = ""; after !== undefined && !stop?.aborted; ) {
    const { last, othersBusy, attempts } = await workOneBatch(context, lane, wanted, after, tally);
    // Where a lane has one far end and that has gone, the batches behind this one would only wait for it in turn.
    const unheard = attempts.length > 0 && attempts.every(({ reached }) => !reached);
    if (unheard && lane.reach && !(await lane.reach(context)).ok) return "cut off";
    if (othersBusy) pass = "some were busy";
    after = last;
  }
  return pass;
}

async function workOneBatch(
  context: Context,
  lane: Lane,
  wanted: Wanted,
  after: string,
  tally: Tally,
): Promise<Lease & { attempts: Attempt[] }> {
  const { store, leases } = context;
  const items: Item[] = [];
  let taken: string[] = [];
  try {
    // A lease that a power cut undoes has ended anyway.
    const lease = await store.writeUnsynced(async (tx) => {
      const lease = await leases.take(tx, wanted, { after, limit: lane.batchSize, skip: tally.tried }, (ids) => {
        taken = ids;
      });
      for (const id of taken) tally.tried.add(id);
      for (const row of lease.rows) items.push({ row, payment: await readPayment(tx, row.payment_id) });
      return lease;
    });
    const attempts = items.length > 0 ? await attempt(context, lane, items) : [];
    for (const each of attempts) tally.add(each);
    return { ...lease, attempts };
  } finally {
    leases.release(taken);
  }
}

async function attempt(context: Context, lane: Lane, items: readonly Item[]): Promise<Attempt[]> {
  const attempts = await lane.work(context, items).catch((error: unknown) => {
    logFault(`syncing ${lane.kind} payments`, error);
    return attemptsFor(items, refusalOf(error));
  });
  await context.store.writeUnsynced(async (tx) => {
    for (const each of attempts)
      if (each.state === "waiting") await context.leases.postpone(tx, each.item.row, each.setback);
  });
  return attempts;
}
