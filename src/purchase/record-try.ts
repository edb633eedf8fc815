import { MINUTE } from "../core/clock.ts";
import { logFault } from "../core/log.ts";
import type { Receipt } from "../protocols/x402/receipt.ts";
import { type Answer, storeAnswer } from "../spending/answers.ts";
import { movePayment, readPayment } from "../spending/ledger.ts";
import type { Dispatch, Problem } from "../spending/open-calls.ts";
import type { Payment } from "../spending/payment.ts";
import { keepReceipt } from "../spending/receipts.ts";
import { keepWriting } from "../store/keep-writing.ts";
import type { Context } from "./purser.ts";
import { spendableParts } from "./redact.ts";

/** How long an answer is kept in memory for a disk that is full or locked. */
const PATIENCE_MS = MINUTE;

export type Outcome = { answer: Answer; problem?: undefined } | { answer?: undefined; problem: Problem };

/** What came of sending a signature once. */
export type Try = Outcome & { dispatch: Dispatch; receipt?: Receipt };

/** Writes the try down and ends it. Returns the payment as it now stands on disk. */
export async function recordTry(context: Context, payment: Payment, tried: Try): Promise<Payment> {
  const stopSending = (): void => context.openCalls.stopSending(payment.id);
  try {
    const recorded = await write(context, payment, tried);
    stopSending();
    return recorded;
  } catch (error) {
    // The payment is on disk and counts. A full disk is no reason to keep from the agent what it has paid for.
    logFault("recording a paid call", error);
    const writing = keepWriting(() => write(context, payment, tried), PATIENCE_MS);
    void context.chores.attempt("recording a paid call", writing.finally(stopSending));
    return payment;
  }
}

/** Without a receipt the payment stays `unknown`, whatever the seller said: it still holds a valid signature. */
function write({ store, openCalls, clock }: Context, { id, agent, signed }: Payment, tried: Try): Promise<Payment> {
  return store.write(async (tx) => {
    if (tried.answer) {
      await storeAnswer(tx, tried.answer, { agent, shelf: "paid", now: clock() });
      await openCalls.finishTry(tx, id);
    } else await openCalls.failTry(tx, id, tried.problem, tried.dispatch);
    const receipt = tried.receipt?.signed && JSON.stringify(tried.receipt.signed);
    if (receipt && !spendableParts(tried.dispatch).some((part) => receipt.includes(part)))
      await keepReceipt(tx, id, receipt);
    const transaction = tried.receipt?.transaction;
    // Confirming a ceiling fixes its amount for good, and a seller's word is no evidence of that.
    if (!transaction || signed?.ceiling) return readPayment(tx, id);
    return movePayment(tx, id, { status: "confirmed", transaction, reason: "receipt" }, clock());
  });
}
