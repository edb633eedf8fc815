import type { Limits } from "../config/limits.ts";
import { MINUTE, SECOND } from "../core/clock.ts";
import { within } from "../core/waiting.ts";
import { pruneAnswers, SHELVES } from "../spending/answers.ts";
import { lapseOld } from "../spending/approvals/questions.ts";
import { endRaises } from "../spending/rules/agent-limits.ts";
import { removeAnswerFiles } from "./answer-files.ts";
import type { Context, Purser } from "./purser.ts";
import { CHAIN_PATIENCE_MS } from "./reconcile.ts";
import { repeat } from "./repeat.ts";
import { type Sweep, sweep } from "./sweep.ts";

const SHORTEST_PAUSE_MS = 2 * SECOND;
const LONGEST_PAUSE_MS = 10 * SECOND;
const PRUNE_EVERY_MS = MINUTE;

/** The chain decides `unknown` payments, and old answers go. With nothing `unknown` it opens no connection. */
export function startUpkeep(purser: Purser, stop: AbortSignal): void {
  let pause = SHORTEST_PAUSE_MS;
  let limits: Limits | undefined;
  let last: Sweep | undefined;
  let prunedAt = Number.NEGATIVE_INFINITY;

  repeat(purser, { doing: "keeping the ledger up to date", firstPauseMs: pause, stop }, async (context) => {
    await endRaises(context.store, limits ?? context.settings.limits, context.settings.limits, context.clock());
    limits = context.settings.limits;
    if (performance.now() - prunedAt > PRUNE_EVERY_MS) {
      await prune(context);
      prunedAt = performance.now();
    }
    last = await sweep(context, last);
    pause = [...last.values()].some(({ open }) => open > 0)
      ? Math.min(pause * 1.5, LONGEST_PAUSE_MS)
      : SHORTEST_PAUSE_MS;
    return pause;
  });
}

/** One round for a command, which has no background. */
export async function catchUp(context: Context): Promise<void> {
  if (!context.store.exists()) return;
  await prune(context);
  await within(CHAIN_PATIENCE_MS, sweep(context));
}

export async function prune({ store, home, clock, openCalls }: Context): Promise<void> {
  await store.write(async (tx) => {
    await openCalls.prune(tx);
    await lapseOld(tx, clock());
  });
  for (const shelf of Object.values(SHELVES)) {
    for (;;) {
      const ids = await store.write((tx) => pruneAnswers(tx, clock(), shelf));
      if (ids.length === 0) break;
      removeAnswerFiles(home, ids);
    }
  }
}
