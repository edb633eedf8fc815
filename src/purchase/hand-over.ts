import type { Payment } from "../spending/payment.ts";
import { keepWriting } from "../store/keep-writing.ts";
import type { Caller } from "./caller.ts";
import type { Context } from "./purser.ts";

/** What the caller waits for: the seller's answer, or word that an offline payment is queued. */
type Awaited = "answer" | "acceptance";

/**
 * Closes the call only once its answer has been written to the caller. A crash just before that makes the next
 * identical call a free retry; the other order would make it a second payment. So the write is harmless to lose.
 */
export function handOverAfterReply(
  { store, openCalls, chores }: Context,
  payment: Payment,
  caller: Caller,
  awaited: Awaited = "answer",
): void {
  let closed: Promise<boolean | undefined> | undefined;
  caller.afterReply(async (gotAnswer) => {
    if (gotAnswer) {
      const closing = store.writeUnsynced((tx) =>
        awaited === "answer" ? openCalls.close(tx, payment.id) : openCalls.closeAccepted(tx, payment),
      );
      closed = chores.attempt("closing a call", closing);
      await closed;
      openCalls.stopAwaiting(payment.id);
    } else if (closed && (await closed) !== false) {
      // Also after a close that failed: its commit may have landed all the same.
      const reopening = keepWriting(() => store.write((tx) => openCalls.reopen(tx, payment)));
      await chores.attempt("reopening a call", reopening);
    }
  });
}

/**
 * For the call that made the payment. While it waits, an identical call is a new purchase; once it has ended
 * without the answer, an identical call is a retry. Returns the function that says so, for use before the reply.
 */
export function awaitAnswer(
  context: Context,
  payment: Payment,
  caller: Caller,
  awaited: Awaited = "answer",
): () => Promise<void> {
  const { store, openCalls, chores } = context;
  let abandoning: Promise<void> | undefined;
  const abandon = (): Promise<void> => {
    openCalls.stopAwaiting(payment.id);
    // If this write fails, other sessions stop believing the wait within a minute.
    abandoning ??= chores.attempt(
      "giving up a call",
      store.write((tx) => openCalls.abandon(tx, payment.id)),
    );
    return abandoning;
  };

  handOverAfterReply(context, payment, caller, awaited);
  caller.afterReply(async (gotAnswer) => {
    if (!gotAnswer) await abandon();
  });
  return abandon;
}

/** For a call's failed attempts, once another has brought its answer: the same request is then no retry of these either. */
export function retireAfterReply(
  { store, openCalls, chores }: Context,
  payments: readonly Payment[],
  caller: Caller,
): void {
  caller.afterReply(async (gotAnswer) => {
    const writing = store.writeUnsynced(async (tx) => {
      for (const payment of payments) await openCalls.setRetried(tx, payment, !gotAnswer);
    });
    await chores.attempt("closing a call", writing);
  });
}
