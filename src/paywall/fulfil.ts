import type { SettleResponse } from "@x402/core/types";
import { MINUTE, SECOND } from "../core/clock.ts";
import { accept, type Refusal, type Result } from "../core/errors.ts";
import { formatMoney } from "../core/money.ts";
import { unlessAborted, within } from "../core/waiting.ts";
import { MAX_BODY_BYTES } from "../net/message.ts";
import { awaitVerdict, CHAIN_PATIENCE_MS } from "../purchase/reconcile.ts";
import type { Goods } from "../spending/goods.ts";
import type { Payment } from "../spending/payment.ts";
import { isVoid } from "../spending/status.ts";
import { keepWriting } from "../store/keep-writing.ts";
import { readTransaction } from "../wallet/addresses.ts";
import { reasonOf, type Sale } from "./admit.ts";
import type { Produced } from "./order.ts";
import { signAnew } from "./signature.ts";
import type { Till } from "./till.ts";
import { NOT_CHARGED, refusalAnswer, turnAway } from "./turn-away.ts";

export const UPSTREAM_TIMEOUT_MS = 2 * MINUTE;
/** The end of an authorization's life is kept for settling it. */
const SETTLING_MS = 15 * SECOND;

export const NEVER_SETTLED = `${NOT_CHARGED} This payment will not be settled. A new one tries again.`;
export const ASK_AGAIN =
  "Send the same request with the same payment again. Do not sign another: that would pay twice.";

/** The upstream's answer. It has a receipt if it was paid for. */
export interface Served {
  answer: Goods;
  receipt?: SettleResponse;
}

/** For a sale that has just been claimed: calls the upstream, stores its answer, and only then settles. */
export async function fulfil(till: Till, sale: Sale, payment: Payment): Promise<Result<Served>> {
  const { stage, answer } = await produce(till, sale, payment);
  const kept = stage === "unreached" ? undefined : answer;
  const recorded = await till.context.store.write((tx) => till.sales.record(tx, sale.ticket, stage, kept));
  if (!recorded) return interrupted();
  return stage === "stocked" ? settle(till, sale, payment, answer) : accept({ answer });
}

export function failedWith(refusal: Refusal): Produced {
  return { stage: "failed", answer: refusalAnswer(refusal) };
}

export function answerTooLarge(): Refusal {
  return turnAway(502, "too_large", `The answer is over ${MAX_BODY_BYTES / 1024 / 1024} MB.`, NEVER_SETTLED);
}

export function interrupted(): Refusal {
  return turnAway(502, "unreachable", "The request was cut off before its answer was stored.", NEVER_SETTLED);
}

async function produce(till: Till, { order, ticket }: Sale, payment: Payment): Promise<Produced> {
  const { payer, validBefore } = ticket.signed;
  const left = validBefore * SECOND - till.context.clock() - SETTLING_MS;
  const late = new AbortController();
  const timer = setTimeout(() => late.abort(), Math.min(UPSTREAM_TIMEOUT_MS, left));
  const headers = {
    "x-purser-payer": payer,
    "x-purser-amount": formatMoney(payment.amount),
    "x-purser-network": till.network.id,
    "x-purser-payment": payment.id,
  };
  try {
    const produced = await unlessAborted(order.produce({ headers, signal: late.signal }), late.signal);
    return produced ?? failedWith(turnAway(504, "timed_out", "The service did not finish in time.", NEVER_SETTLED));
  } catch (error) {
    till.report("serving a paid request", error);
    return failedWith(interrupted());
  } finally {
    clearTimeout(timer);
  }
}

/** Releases the goods on the facilitator's receipt, or else on the chain's word. A facilitator's "no" proves nothing. */
export async function settle(till: Till, sale: Sale, payment: Payment, goods: Goods): Promise<Result<Served>> {
  const { context, x402, sales, network } = till;
  const said = await x402.settlePayment(sale.message, sale.message.accepted).catch((error: unknown) => {
    till.report("settling a sale", error);
    return undefined;
  });
  const named = readTransaction(said?.transaction, network);
  const receipt = said?.success ? named : undefined;
  const refused = said?.success === false && !named;
  if (!receipt) await within(2 * CHAIN_PATIENCE_MS, awaitVerdict(context, payment, refused ? 0 : CHAIN_PATIENCE_MS));

  const concluded = await keepWriting(() =>
    context.store.write((tx) => sales.conclude(tx, sale.ticket, payment.id, receipt, sale.order.isWaiting())),
  );
  if (concluded.status === "confirmed") return accept(release(till, concluded, goods));
  if (isVoid(concluded.status)) return died();
  const reason = said ? reasonOf(said.errorReason) : "the facilitator did not answer";
  if (refused) till.report("settling a sale", `The facilitator refused (${reason}).`);
  return turnAway(
    503,
    "transfer_unconfirmed",
    `The payment is not known to have settled (${reason}), so the answer is held back.`,
    ASK_AGAIN,
  );
}

export function died(): Refusal {
  return signAnew("payment_closed", "This payment was not settled, and no longer can be.");
}

export function release({ network }: Till, { transaction = "", signed }: Payment, answer: Goods): Served {
  return { answer, receipt: { success: true, transaction, network: network.id, payer: signed?.payer } };
}
