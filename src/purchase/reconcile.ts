import { SECOND } from "../core/clock.ts";
import { accept, type Result } from "../core/errors.ts";
import { findNetwork } from "../core/networks.ts";
import { within } from "../core/waiting.ts";
import { listPayments } from "../spending/find-payments.ts";
import { movePayment } from "../spending/ledger.ts";
import type { Payment } from "../spending/payment.ts";
import type { Context } from "./purser.ts";

/** How long a caller is kept waiting for the chain. */
export const CHAIN_PATIENCE_MS = 5 * SECOND;
const SWEEP_BATCH = 50;

const EVIDENCE = { confirmed: "chain", failed: "cancelled on the chain", expired: "unused at its end" } as const;

/** Asks the chain about an `unknown` payment, and records what it proves. */
export async function decide(context: Context, payment: Payment): Promise<Result<Payment>> {
  const network = findNetwork(payment.network ?? "");
  if (payment.status !== "unknown" || !payment.signed || !network) return accept(payment);

  const verdict = await (await context.chain(network)).judge(payment.signed);
  if (!verdict.ok) return verdict;
  const { status } = verdict.value;
  if (status === "unknown") return accept(payment);
  const step = { ...verdict.value, reason: EVIDENCE[status] };
  return accept(await context.store.write((tx) => movePayment(tx, payment.id, step, context.clock())));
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
