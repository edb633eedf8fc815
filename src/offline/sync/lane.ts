import type { Refusal, Result } from "../../core/errors.ts";
import type { Context } from "../../purchase/purser.ts";
import type { Kind, Payment } from "../../spending/payment.ts";
import type { Setback } from "../../spending/queue.ts";
import type { QueueRow } from "../../store/offline-schema.ts";

/** How one kind of queued payment gets to where it is going. Lanes run side by side, so that none holds up another. */
export interface Lane {
  kind: Kind;
  /** CAIP-2, where a kind has a lane for each network. */
  network?: string;
  batchSize: number;
  /** How many batches a sync, or the background, works on at once. */
  workers: number;
  /** Why the settings leave it nowhere to go. */
  unusable?(context: Context): Refusal | undefined;
  /** Whether its far end answers. Nothing is taken from the queue until it does. */
  reach?(context: Context): Promise<Result<void>>;
  /** One attempt for each item. It has recorded in the ledger whatever it learnt. */
  work(context: Context, items: readonly Item[]): Promise<Attempt[]>;
}

export interface Item {
  row: QueueRow;
  payment: Payment;
}

/** `waiting` stays in the queue. `reached` is whether the far end was heard from. */
export type Attempt = { item: Item; reached: boolean } & (
  | { state: "done" }
  | { state: "failed" | "waiting"; setback: Setback }
);

export function waiting(item: Item, setback: Setback): Attempt {
  return { item, state: "waiting", setback, reached: true };
}

export function refused(item: Item, { error: { code, message, next } }: Refusal): Attempt & { setback: Setback } {
  // The advice of a purchase is about calling again, which a sync does by itself. This advice is for the owner.
  const advice = code === "insufficient_funds" || code === "blocked" ? ` ${next}` : "";
  return { item, state: "waiting", setback: { code, message: message + advice }, reached: code !== "unreachable" };
}

export function attemptsFor(items: readonly Item[], refusal: Refusal): Attempt[] {
  return items.map((item) => refused(item, refusal));
}

/** For a payment that has been decided. */
export function finished(item: Item, { status, reason }: Payment, setback?: Setback): Attempt {
  if (status === "confirmed") return { item, state: "done", reached: true };
  const code = status === "expired" ? "expired" : "payment_closed";
  return {
    item,
    state: "failed",
    setback: setback ?? { code, message: `It moved no money: ${reason}.` },
    reached: true,
  };
}

export function unsealFailed(item: Item): Attempt {
  const message = "It was sealed with another terminal.json. It stays queued until that file is restored.";
  return waiting(item, { code: "bad_config", message });
}
