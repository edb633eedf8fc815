import { accept, type Result } from "../../core/errors.ts";
import { homeNetwork } from "../../core/networks.ts";
import { unlessAborted, within } from "../../core/waiting.ts";
import type { Caller } from "../../purchase/caller.ts";
import type { Context } from "../../purchase/purser.ts";
import { CHAIN_PATIENCE_MS } from "../../purchase/reconcile.ts";
import { queueDepth } from "../../spending/queue-report.ts";
import { expireCalls } from "../calls/expire-calls.ts";
import { hearChain } from "../vouchers/voucher-lane.ts";
import { drain } from "./drain.ts";
import { lanesOf } from "./lanes.ts";
import type { SyncReport } from "./sync-report.ts";
import { Tally } from "./tally.ts";

/**
 * Tries each of one agent's queued payments once, or everyone's. If the caller must leave first, it gets what has been
 * done so far.
 */
export async function syncNow(context: Context, caller: Caller, agent?: string): Promise<Result<SyncReport>> {
  const { store, scope, chores } = context;
  caller.progress("Syncing the queue");
  const tally = new Tally();
  await unlessAborted(chores.run("syncing", syncAll(context, tally, caller.leaving, agent)), caller.leaving);
  const { online = false, uploaded, failed, errors } = tally;
  return accept({
    online,
    uploaded,
    failed,
    remaining: await store.read((db) => queueDepth(db, scope.realm, agent)),
    errors: [...errors],
  });
}

async function syncAll(context: Context, tally: Tally, stop: AbortSignal, agent?: string): Promise<void> {
  const expired = await expireCalls(context);
  if (expired.length > 0) tally.erased();
  for (const payment of expired) if (agent === undefined || payment.agent === agent) tally.expired(payment);
  const lanes = await lanesOf(context);
  await Promise.all(lanes.map((lane) => drain(context, lane, { dueOnly: false, stop, agent }, tally)));
  if (tally.online === undefined) tally.heard(await lookAround(context));
  await tally.record(context);
}

/** With nothing to send, whether anything answers. A fresh balance is what the next offline voucher is judged by. */
async function lookAround(context: Context): Promise<boolean> {
  const { hub, wallet, balances, network } = context;
  if (context.settings.offline) return false;
  const accounts = await wallet.accounts();
  const chain = [...(accounts.ok ? accounts.value : [])].flatMap(([family, { address }]) => {
    const home = homeNetwork(family, network);
    return [balances.read(home, address), home === network ? hearChain(context, home) : undefined];
  });
  const answers = await Promise.all(
    [hub?.probe(), ...chain].map((asking) => asking && within<{ ok: boolean }>(CHAIN_PATIENCE_MS, asking)),
  );
  return answers.some((answer) => answer?.ok);
}
