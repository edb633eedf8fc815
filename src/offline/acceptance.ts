import * as z from "zod";
import { accept, ERROR_CODES, type Result, refuse } from "../core/errors.ts";
import { paymentView, viewOf } from "../spending/payment.ts";
import { isHeld, isVoid } from "../spending/status.ts";
import type { Admitted } from "./admit.ts";

export const acceptanceView = z.object({
  accepted: z.boolean(),
  transactionId: z.string(),
  proof: z.string(),
  proofBytes: z.number(),
  synced: z.boolean(),
  queued: z.boolean(),
  voucher: z.string().optional(),
  payment: paymentView,
  retry: z.boolean().optional(),
  note: z.string().optional(),
  statement: z.looseObject({}),
  publicKey: z.string(),
});

export const NOT_ACCEPTED = { accepted: false, requireOnline: false };

export type Acceptance = z.infer<typeof acceptanceView>;

/** `note` says why the payment is still queued, or why it failed. */
export function presentAcceptance(
  { payment, statement, proof, voucher, terminal, retry }: Admitted,
  note?: string,
): Result<Acceptance> {
  const { transactionId } = statement;
  if (isVoid(payment.status)) {
    return refuse(
      ERROR_CODES.find((code) => payment.kind === "card" && code === payment.reason) ?? "payment_closed",
      {
        message: `${note ?? `The payment with this transactionId is ${payment.status}.`} No money moved.`,
        next: "Give nothing for it. A new transactionId makes a new payment.",
      },
      { transactionId, payment: viewOf(payment) },
    );
  }
  const queued = isHeld(payment.status);
  return accept({
    accepted: true,
    transactionId,
    proof,
    proofBytes: Buffer.byteLength(proof),
    synced: !queued,
    queued,
    voucher: payment.direction === "out" ? voucher : undefined,
    payment: viewOf(payment),
    retry: retry || undefined,
    note: queued ? note : undefined,
    statement,
    publicKey: terminal.publicKey(statement.terminalId),
  });
}
