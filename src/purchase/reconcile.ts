import { setTimeout as sleep } from "node:timers/promises";
import { SECOND } from "../core/clock.ts";
import { accept, type Result } from "../core/errors.ts";
import { findNetwork } from "../core/networks.ts";
import { within } from "../core/waiting.ts";
import { listPayments } from "../spending/find-payments.ts";
import { movePayment } from "../spending/ledger.ts";
import type { Payment } from "../spending/payment.ts";
import { isHeld } from "../spending/status.ts";
import type { Verdict } from "../wallet/chain.ts";
import type { Context } from "./purser.ts";

/** How long a caller is kept waiting for the chain. */
export const CHAIN_PATIENCE_MS = 5 * SECOND;
const SWEEP_BATCH = 50;
const POLL_MS = SECOND / 2;

/** Asks the chain about a signed payment that is still held, and records what it proves. */
export async function decide(context: Context, payment: Payment): Promise<Result<Payment>> {
  const { signed, amount, payTo = "" } = payment;
  const network = findNetwork(payment.network ?? "");
  if (!isHeld(payment.status) || !signed || !network) return accept(payment);

  const verdict = await (await context.chain(network)).judge(
    signed,
    payment.direction === "in" ? { payTo, amount } : undefined,
  );
  if (!verdict.ok) return verdict;
  if (verdict.value.status === "unknown") return accept(payment);
  const step = { ...verdict.value, reason: evidenceOf(verdict.value) };
  return accept(await context.store.write((tx) => movePayment(tx, payment.id, step, context.clock())));
}

function evidenceOf(verdict: Verdict): string {
  if (verdict.status === "failed")
    return verdict.cancelled ? "cancelled on the chain" : "its payer spent it on another transfer";
  return verdict.status === "expired" ? "unused at its end" : "chain";
}

/** Asks until the chain has decided, or the time is up. */
export async function awaitVerdict(context: Context, payment: Payment, waitMs: number): Promise<Payment> {
  for (const end = performance.now() + waitMs; ; await sleep(POLL_MS)) {
    const decided = await decide(context, payment);
    if (decided.ok && !isHeld(decided.value.status)) return decided.value;
    if (performance.now() >= end) return payment;
  }
}

/** As `decide`, for a caller who is waiting. Undefined if the chain is too slow; its answer is still recorded. */
export function decideSoon(context: Context, payment: Payment): Promise<Result<Payment> | undefined> {
  return within(CHAIN_PATIENCE_MS, decide(context, payment));
}

export interface Sweep {
  /** How many payments were looked at and are still `unknown`. */
  open: number;
  /** Where the next sweep should go on, if this one did not reach the end. */
  before?: string;
}

/** Decides one batch of this realm's `unknown` payments. It stops at the first sign that the RPC is in trouble. */
export async function sweep(context: Context, before?: string): Promise<Sweep> {
  const { store, scope, openCalls } = context;
  const batch = await store.read((db) =>
    listPayments(db, { status: "unknown", realm: scope.realm }, { limit: SWEEP_BATCH, before }),
  );

  let open = 0;
  for (const payment of batch.filter(({ id }) => !openCalls.isSendingHere(id))) {
    const decided = await decide(context, payment);
    // Going on after this one keeps a payment that the RPC always chokes on from blocking the rest.
    if (!decided.ok)
      return {
        open: open + 1,
        before: payment === batch.at(-1) && batch.length < SWEEP_BATCH ? undefined : payment.id,
      };
    if (decided.value.status === "unknown") open += 1;
  }
  return { open, before: batch.length === SWEEP_BATCH ? batch.at(-1)?.id : undefined };
}
