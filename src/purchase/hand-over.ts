import type { Caller } from "./caller.ts";
import type { Context } from "./purser.ts";

/**
 * Closes the call only once its answer has been written to the caller. A crash just before that makes the next
 * identical call a free retry; the other order would make it a second payment.
 */
export function handOverAfterReply({ store, openCalls, chores }: Context, id: string, caller: Caller): void {
  caller.afterReply((gotAnswer) => {
    if (!gotAnswer) return;
    const written = store.write((tx) => openCalls.handOver(tx, id));
    void chores.run(
      "closing a call",
      written.finally(() => openCalls.stopAwaiting(id)),
    );
  });
}

/**
 * For the call that made the payment. While it waits, an identical call is a new purchase; once it has ended
 * without the answer, an identical call is a retry. Returns the function that says so, for use before the reply.
 */
export function awaitAnswer(context: Context, id: string, caller: Caller): () => Promise<void> {
  const { store, openCalls, chores } = context;
  let abandoning: Promise<void> | undefined;
  const abandon = (): Promise<void> => {
    openCalls.stopAwaiting(id);
    // If this write fails, other sessions stop believing the wait within a minute.
    abandoning ??= chores
      .run(
        "giving up a call",
        store.write((tx) => openCalls.abandon(tx, id)),
      )
      .catch(() => {});
    return abandoning;
  };

  handOverAfterReply(context, id, caller);
  caller.afterReply((gotAnswer) => {
    if (!gotAnswer) void abandon();
  });
  return abandon;
}
