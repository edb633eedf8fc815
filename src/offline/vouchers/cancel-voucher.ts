import { accept, type Result, refuse } from "../../core/errors.ts";
import { findNetwork } from "../../core/networks.ts";
import type { Context } from "../../purchase/purser.ts";
import { findPayment, listPayments } from "../../spending/find-payments.ts";
import { readPayment } from "../../spending/ledger.ts";
import { type PaymentView, viewOf } from "../../spending/payment.ts";
import { markCancelling } from "../../spending/queue.ts";
import { isHeld, isVoid } from "../../spending/status.ts";
import { drain } from "../sync/drain.ts";
import { Tally } from "../sync/tally.ts";
import { cannotCancel } from "./cannot-cancel.ts";
import { voucherLane } from "./voucher-lane.ts";

/** Cancels a voucher of ours on the chain. Offline, the wish is queued, and no sync of ours settles the voucher. */
export async function cancelVoucher(context: Context, reference: string): Promise<Result<{ payment: PaymentView }>> {
  const { store, scope } = context;
  // Only the owner cancels, so a payment's id finds any agent's voucher.
  const found = await store.read(
    async (db) => (await listPayments(db, { id: reference }, { limit: 1 }))[0] ?? findPayment(db, scope, reference),
  );
  const network = findNetwork(found?.network ?? "");
  if (
    !network ||
    found?.kind !== "voucher" ||
    found.direction !== "out" ||
    found.status === "declined" ||
    found.realm !== scope.realm
  ) {
    return refuse("not_found", {
      message: `This wallet made no voucher on ${context.network.name} with this id or transactionId.`,
      next: "Nothing was changed. `purser ledger` lists the payments. A named agent's is found by its payment id.",
    });
  }

  if (isHeld(found.status) && !(await context.chain(network)).cancel)
    return { ...cannotCancel(network), details: { payment: viewOf(found) } };

  await store.write((tx) => markCancelling(tx, found.id));
  const tally = new Tally();
  await drain(context, voucherLane(network), { dueOnly: false, only: found.id }, tally);
  const current = await store.read((db) => readPayment(db, found.id));
  const payment = viewOf(current);
  if (isVoid(current.status)) return accept({ payment });
  if (current.status === "confirmed") {
    return refuse(
      "payment_closed",
      { message: "The voucher has already been settled.", next: "Only its payee can send the money back." },
      { payment },
    );
  }
  const { code = "transfer_unconfirmed", message = "The chain has not shown the cancellation." } =
    tally.errors[0] ?? {};
  const next =
    "The cancellation is queued, and every sync tries it. Until then the payee can still settle the voucher, and it counts.";
  return refuse(code, { message, next }, { payment });
}
