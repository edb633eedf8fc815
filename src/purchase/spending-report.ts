import { accept, type Result } from "../core/errors.ts";
import { type Summary, summarize } from "../spending/summary.ts";
import type { Context } from "./purser.ts";

export async function reportSpending({ store, scope, session, settings, clock }: Context): Promise<Result<Summary>> {
  const summary = await store.snapshot((db) => summarize(db, { ...scope, session }, settings.limits, clock()));
  return accept(settings.offline ? { ...summary, queue: { ...summary.queue, online: false } } : summary);
}
