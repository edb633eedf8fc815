import { accept, type Refusal, type Result } from "../core/errors.ts";
import type { Db } from "../store/schema.ts";
import type { Signed } from "../wallet/account.ts";
import { seekApproval, useApproval } from "./approvals/payments.ts";
import { type Draft, enterPayment, movePayment } from "./ledger.ts";
import { type Payment, viewOf } from "./payment.ts";
import type { Rules } from "./rules/check-rules.ts";
import { countHold } from "./rules/rate.ts";

/** Places the hold. With `leaving`, the signature is about to leave, and the payment is `unknown` from the start. */
export type PlaceHold = (signature?: { signed: Signed; leaving: boolean }) => Promise<Payment>;

/**
 * The one way onto the books for an agent's payment. A refusal is kept for the record, and one that needs the owner's
 * word waits for it. Otherwise the caller may sign, and must place the hold in this same transaction.
 */
export async function clearForHold(
  tx: Db,
  draft: Draft,
  { limits }: Rules,
  { refusal, method }: { refusal: Refusal | undefined; method?: string },
): Promise<Result<PlaceHold>> {
  if (refusal) {
    const declined = await enterPayment(tx, draft, { status: "declined", reason: reasonOf(refusal) });
    return { ...refusal, details: { ...refusal.details, payment: viewOf(declined) } };
  }
  const outgoing = draft.direction === "out";
  const approved = outgoing ? await seekApproval(tx, draft, limits.approveAbove, method) : accept(undefined);
  if (!approved.ok) return approved;

  return accept(async (signature) => {
    if (outgoing && limits.callsPerMinute !== undefined) await countHold(tx, draft.realm, draft.createdAt);
    const { signed, leaving } = signature ?? {};
    const held = { status: "pending", signed: leaving ? undefined : signed } as const;
    const left = leaving ? [{ status: "unknown", signed } as const] : [];
    if (approved.value === undefined) return enterPayment(tx, draft, held, ...left);

    await useApproval(tx, approved.value);
    const payment = await movePayment(tx, approved.value, { ...held, madeAs: draft }, draft.createdAt);
    return left[0] ? movePayment(tx, payment.id, left[0], draft.createdAt) : payment;
  });
}

/** The code, with the rule where the code does not say which. */
export function reasonOf({ error: { code }, details }: Refusal): string {
  return code === "over_limit" || code === "blocked" ? `${code}: ${details?.rule}` : code;
}
