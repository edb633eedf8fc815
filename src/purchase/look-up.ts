import * as z from "zod";
import { accept, type Result, refuse } from "../core/errors.ts";
import { readAnswer } from "../spending/answers.ts";
import { findPayment } from "../spending/find-payments.ts";
import { readPayment } from "../spending/ledger.ts";
import type { Progress } from "../spending/open-calls.ts";
import { type Payment, paymentView, viewOf } from "../spending/payment.ts";
import { readQueued, setbackOf } from "../spending/queue.ts";
import { keptReceipt } from "../spending/receipts.ts";
import { isHeld, isVoid } from "../spending/status.ts";
import type { QueueRow } from "../store/offline-schema.ts";
import type { Caller } from "./caller.ts";
import { handOverAfterReply } from "./hand-over.ts";
import { answerView, presentAnswer, type WithImage } from "./present.ts";
import type { Context } from "./purser.ts";
import { decideSoon } from "./reconcile.ts";

export const lookUpView = answerView.partial().extend({
  payment: paymentView.nullable(),
  inProgress: z.boolean().optional(),
  note: z.string().optional(),
  receipt: z.looseObject({}).optional(),
  sellerResponse: answerView.pick({ status: true, contentType: true, body: true }).partial().optional(),
});

type LookUp = z.infer<typeof lookUpView> & WithImage;

/** A payment, after the chain has had its say, with its stored answer. Never pays, and never contacts the seller. */
export async function lookUp(
  context: Context,
  reference: string,
  offset: number,
  caller: Caller,
): Promise<Result<LookUp>> {
  const { store, scope, openCalls } = context;
  const found = await store.read((db) => findPayment(db, scope, reference));
  const chainNote = found && (await askChain(context, found, caller));

  const { payment, answer, progress, queued, receipt } = await store.write(async (tx) => ({
    payment: found && (await readPayment(tx, found.id)),
    answer: await readAnswer(tx, found?.id ?? reference, scope.agent),
    receipt: found && (await keptReceipt(tx, found.id)),
    queued: found && (await readQueued(tx, found.id)),
    progress: found && (await openCalls.progressOf(tx, found.id)),
  }));

  if (!answer) {
    if (!payment) {
      return refuse("not_found", {
        message: "No payment has this id, idempotency key or transaction.",
        next: "spending_summary lists the recent payments, for free.",
      });
    }
    const note =
      [queued && !progress ? whyQueued(queued) : whyNoAnswer(payment, progress), chainNote].filter(Boolean).join(" ") ||
      undefined;
    return accept({
      payment: viewOf(payment),
      inProgress: progress?.beingSent || undefined,
      note,
      receipt,
      sellerResponse: progress?.problem?.response,
    });
  }

  const length = "text" in answer.content ? answer.content.text.length : 0;
  if (offset > length) {
    return refuse("invalid_input", {
      message: `offset is ${offset}, and the answer ends at ${length}.`,
      next: "Use a nextOffset from an earlier page, or none. Reading is free.",
    });
  }
  if (payment) handOverAfterReply(context, payment, caller);
  return accept({
    payment: payment ? viewOf(payment) : null,
    note: chainNote,
    receipt,
    ...presentAnswer(context, answer, { reader: "model", offset }),
  });
}

/** Returns what went wrong, if the chain could not be heard. */
async function askChain(context: Context, payment: Payment, caller: Caller): Promise<string | undefined> {
  if (!payment.signed || !isHeld(payment.status)) return undefined;
  caller.progress("Asking the chain");
  const decided = await decideSoon(context, payment);
  if (!decided) return "The chain did not answer in time.";
  return decided.ok ? undefined : decided.error.message;
}

function whyQueued(row: QueueRow): string {
  const setback = setbackOf(row);
  return `It is queued${row.cancelling ? ", to be cancelled" : ""}.${setback ? ` The last try: ${setback.message}` : ""}`;
}

function whyNoAnswer(payment: Payment, progress: Progress | undefined): string | undefined {
  if (payment.status === "awaiting_approval")
    return "Nothing is signed until the owner approves it and the call is repeated. spending_summary shows the answer.";
  if (payment.kind !== "call" || payment.direction === "in") return undefined;
  if (!payment.signed && payment.status !== "confirmed") return "Nothing was signed, so there is no answer.";
  if (progress?.beingSent) return "The seller has not answered yet. Ask again in a while.";
  if (!progress) return "The answer is no longer stored.";
  const why = `No answer arrived. ${progress.problem?.message ?? "Purser stopped while it was waiting."}`;
  if (isVoid(payment.status)) return `${why} No money moved, so a new call is a new purchase.`;
  return `${why} Repeating the original call, with its idempotencyKey or within ten minutes, does not pay this seller again.`;
}
