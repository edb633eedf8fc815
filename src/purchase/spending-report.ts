import { accept, type Result } from "../core/errors.ts";
import { lazily } from "../core/waiting.ts";
import { type Summary, summarize } from "../spending/summary.ts";
import type { Context } from "./purser.ts";

const watch = lazily(() => import("../spending/alerts/watch.ts"));

export async function reportSpending(context: Context): Promise<Result<Summary>> {
  const { store, scope, session, settings, clock } = context;
  const alerts = await (await watch()).currentAlerts(context);
  const summary = await store.snapshot((db) => summarize(db, { ...scope, session }, settings.limits, clock()));
  return accept({ ...summary, queue: settings.offline ? { ...summary.queue, online: false } : summary.queue, alerts });
}
