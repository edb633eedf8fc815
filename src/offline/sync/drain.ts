import { setTimeout as sleep } from "node:timers/promises";
import { type Refusal, refusalOf, refuse } from "../../core/errors.ts";
import { logFault } from "../../core/log.ts";
import type { Context } from "../../purchase/purser.ts";
import { readPayment } from "../../spending/ledger.ts";
import type { Lease, Wanted } from "../../spending/queue-leases.ts";
import { type Attempt, attemptsFor, type Item, type Lane } from "./lane.ts";
import type { Tally } from "./tally.ts";

const WAIT_FOR_OTHERS_MS = 50;

export interface Draining extends Pick<Wanted, "dueOnly" | "only"> {
  /** The far end has just answered, so it need not be probed. */
  reached?: boolean;
  /** Ends the drain after the batch in hand. */
  stop?: AbortSignal;
}

/**
 * Gives each of a lane's payments one try. A sync that was asked for also waits for those that another sync has, so
 * that what it reports as remaining really does.
 */
export async function drain(context: Context, lane: Lane, draining: Draining, tally: Tally): Promise<void> {
  const { store, leases, scope } = context;
  const wanted = { kind: lane.kind, realm: scope.realm, dueOnly: draining.dueOnly, only: draining.only };
  const first = await store.read((db) => leases.peek(db, wanted));
  if (!first) return;

  const obstacle = whyNotTry(context, lane) ?? (draining.reached ? undefined : await lane.reach?.(context));
  if (obstacle && !obstacle.ok) {
    const { idempotencyKey, id } = await store.read((db) => readPayment(db, first.payment_id));
    return tally.stalled(idempotencyKey ?? id, obstacle);
  }
  await Promise.all(Array.from({ length: lane.workers }, () => runWorker(context, lane, wanted, tally, draining.stop)));
}

export function whyNotTry(context: Context, lane: Lane): Refusal | undefined {
  if (!context.settings.offline) return lane.unusable?.(context);
  return refuse("unreachable", {
    message: "PURSER_OFFLINE is set, so Purser opens no connection.",
    next: "Sync without it.",
  });
}

async function runWorker(
  context: Context,
  lane: Lane,
  wanted: Wanted,
  tally: Tally,
  stop?: AbortSignal,
): Promise<void> {
  let after = "";
  let passedOver = false;
  while (!stop?.aborted) {
    const { last, othersBusy, attempts } = await workOneBatch(context, lane, wanted, after, tally);
    // Where a lane has one far end and that has gone, the batches behind this one would only wait for it in turn.
    if (
      lane.reach &&
      attempts.length > 0 &&
      attempts.every(({ reached }) => !reached) &&
      !(await lane.reach(context)).ok
    )
      return;
    passedOver ||= othersBusy;
    after = last ?? "";
    if (last !== undefined) continue;
    if (!passedOver || wanted.dueOnly) return;
    passedOver = false;
    await sleep(WAIT_FOR_OTHERS_MS);
  }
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
