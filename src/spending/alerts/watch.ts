import { setImmediate as nextTurn } from "node:timers/promises";
import type { Limits } from "../../config/limits.ts";
import type { Clock } from "../../core/clock.ts";
import type { Db } from "../../store/schema.ts";
import type { Store } from "../../store/store.ts";
import type { LastPaidRow } from "../../store/watch-schema.ts";
import { type Cursor, moveCursor, readCursors } from "../cursors.ts";
import { headOf } from "../events.ts";
import type { Scope } from "../find-payments.ts";
import { DEFAULT_AGENT } from "../payment.ts";
import { type Alert, type Finding, keyOf, MAX_ALERTS, urgencyOf } from "./alert.ts";
import { findConditions } from "./conditions.ts";
import { findIncidents } from "./incidents.ts";
import { keepLastPaid } from "./last-paid.ts";
import { listRaised, pruneRaised, raise, readRaised, shownAs } from "./raised.ts";

// These count events, of which a paid call has three.
const JUDGED_FOR_A_CALLER = 60;
const BATCH = 300;
const MAX_BEHIND = 30_000;

/** The part of a context that alerts need. */
export interface Watcher {
  store: Store;
  scope: Scope;
  session: string;
  settings: { limits: Limits };
  clock: Clock;
  sellers: { flush(): Promise<void> };
  chores: { attempt(doing: string, work: Promise<unknown>): Promise<unknown> };
}

/** What a look at the ledger found that is not written down yet. Writing it twice does no harm. */
interface News {
  judged?: { cursor: Cursor; upTo: number; findings: Finding[]; learnt: LastPaidRow[] };
  conditions: Finding[];
}

/**
 * The viewer's alerts, most pressing first. Only the newest payments are judged here, and any before them are left to
 * `catchUpAlerts`. What is new is written afterwards, so the caller never waits for a lock.
 */
export async function currentAlerts(watcher: Watcher): Promise<Alert[]> {
  const { store, scope, chores, clock } = watcher;
  await watcher.sellers.flush();
  const now = clock();
  const { alerts, news } = await store.snapshot(async (db) => {
    const { alerts: done = 0, "alerts ahead": ahead = 0 } = await readCursors(db);
    const upTo = (await headOf(db)).seq;
    const after = Math.max(done, ahead, upTo - JUDGED_FOR_A_CALLER);
    const judged = await judge(db, after === done ? "alerts" : "alerts ahead", after, upTo, now);
    const { holding, conditions } = await lookAtConditions(db, watcher, now);

    const listed = await listRaised(db, scope, now);
    for (const finding of judged?.findings ?? []) {
      const visible = finding.realm === scope.realm && [DEFAULT_AGENT, finding.agent].includes(scope.agent);
      if (visible && !listed.has(keyOf(finding))) listed.set(keyOf(finding), shownAs(finding, finding.at));
    }
    return { alerts: [...holding, ...listed.values()], news: { judged, conditions } };
  });

  if (isAny(news))
    void chores.attempt(
      "raising alerts",
      nextTurn().then(() => keep(store, news, now)),
    );
  return alerts.sort((a, b) => urgencyOf(b.kind) - urgencyOf(a.kind) || b.at.localeCompare(a.at)).slice(0, MAX_ALERTS);
}

/** Judges the payments that have not been, oldest first, and raises what holds now. */
export async function catchUpAlerts(watcher: Watcher, batches = MAX_BEHIND / BATCH): Promise<void> {
  const { store, clock } = watcher;
  for (let left = batches, more = true; more; left--) {
    const now = clock();
    const news = await store.snapshot(async (db) => {
      const head = (await headOf(db)).seq;
      const after = Math.max((await readCursors(db)).alerts ?? 0, head - MAX_BEHIND);
      more = left > 1 && after + BATCH < head;
      const judged = await judge(db, "alerts", after, Math.min(head, after + BATCH), now);
      return { judged, conditions: more ? [] : (await lookAtConditions(db, watcher, now)).conditions };
    });
    if (isAny(news)) await keep(store, news, now);
    if (more) await nextTurn();
  }
}

async function judge(db: Db, cursor: Cursor, after: number, upTo: number, now: number): Promise<News["judged"]> {
  return after < upTo ? { cursor, upTo, ...(await findIncidents(db, { after, upTo }, now)) } : undefined;
}

async function lookAtConditions(
  db: Db,
  { scope, session, settings }: Watcher,
  now: number,
): Promise<{ holding: Alert[]; conditions: Finding[] }> {
  const holding: Alert[] = [];
  const conditions: Finding[] = [];
  for (const finding of await findConditions(db, { ...scope, session, limits: settings.limits, now })) {
    const raised = await readRaised(db, finding, now);
    holding.push(shownAs(finding, raised?.raised_at ?? now));
    // One that goes on holding is renewed when half of its time is up, so that it is never raised anew.
    if (!raised || (raised.ends_at - now) * 2 < finding.endsAt - now) conditions.push(finding);
  }
  return { holding, conditions };
}

function isAny({ judged, conditions }: News): boolean {
  return judged !== undefined || conditions.length > 0;
}

/** If a power cut undoes this, the cursor goes back with it and the same is found again. */
function keep(store: Store, { judged, conditions }: News, now: number): Promise<void> {
  return store.writeUnsynced(async (tx) => {
    await pruneRaised(tx, now);
    for (const finding of conditions) await raise(tx, finding, 0, now);
    if (!judged) return;
    for (const finding of judged.findings) await raise(tx, finding, urgencyOf(finding.kind), now);
    await keepLastPaid(tx, judged.learnt, now);
    await moveCursor(tx, judged.cursor, judged.upTo);
  });
}
