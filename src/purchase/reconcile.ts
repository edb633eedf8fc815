import { setTimeout as sleep } from "node:timers/promises";
import { SECOND } from "../core/clock.ts";
import { accept, type Result } from "../core/errors.ts";
import { findNetwork } from "../core/networks.ts";
import { within } from "../core/waiting.ts";
import { movePayment, type Step } from "../spending/ledger.ts";
import type { Payment } from "../spending/payment.ts";
import { isHeld } from "../spending/status.ts";
import type { Verdict } from "../wallet/chain.ts";
import type { Context } from "./purser.ts";

/** How long a caller is kept waiting for the chain. */
export const CHAIN_PATIENCE_MS = 5 * SECOND;
const POLL_MS = SECOND / 2;

/** Asks the chain about a signed payment that is still held, and records what it proves. */
export async function decide(context: Context, payment: Payment): Promise<Result<Payment>> {
  const { signed, amount, payTo = "" } = payment;
  const network = findNetwork(payment.network ?? "");
  if (!isHeld(payment.status) || !signed || !network) return accept(payment);

  const judged = await (await context.chain(network)).judge(signed, {
    payTo,
    amount,
    byStranger: payment.direction === "in",
  });
  if (!judged.ok) return judged;
  const step = stepFor(judged.value, payment);
  return accept(step ? await context.store.write((tx) => movePayment(tx, payment.id, step, context.clock())) : payment);
}

function stepFor(verdict: Verdict, { network, payTo }: Payment): Step | undefined {
  switch (verdict.status) {
    case "confirmed": {
      const { status, transaction, charged } = verdict;
      return { status, transaction, reason: "chain", price: charged && { amount: charged, network, payTo } };
    }
    case "failed":
      return { status: "failed", transaction: verdict.transaction, reason: verdict.why };
    case "expired":
      return { status: "expired", reason: "unused at its end" };
    case "unknown":
      return undefined;
  }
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
