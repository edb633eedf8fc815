import { accept, type Result } from "../core/errors.ts";
import { formatBudget } from "../core/money.ts";
import { type Draft, enterPayment } from "../spending/ledger.ts";
import { checkLimits, remaining } from "../spending/limits.ts";
import type { Dispatch } from "../spending/open-calls.ts";
import { type Payment, viewOf } from "../spending/payment.ts";
import { dayBucket } from "../spending/totals.ts";
import type { Terms } from "../wallet/account.ts";
import type { Caller } from "./caller.ts";
import { takeEarlier } from "./find-earlier.ts";
import type { Order } from "./order.ts";
import type { Context } from "./purser.ts";
import { type Quote, signQuote } from "./quote.ts";
import { leftEarly } from "./undelivered.ts";

export type Held = { payment: Payment; dispatch: Dispatch } | { earlier: Payment };

/**
 * Checks the limits, signs, and stores the hold with its signature, all in one transaction. A crash leaves either
 * nothing, or a payment that counts and can be sent again. A refusal signs nothing.
 */
export async function holdAndSign(context: Context, order: Order, quote: Quote, caller: Caller): Promise<Result<Held>> {
  const { offer, account } = quote;

  const held = await context.store.write<Result<Held>>(async (tx) => {
    // While the seller was being asked, the same key may have been used, the caller gone or a limit lowered.
    const earlier = await takeEarlier(tx, context, order);
    if (earlier) return accept({ earlier });
    if (caller.leaving.aborted) return leftEarly();
    const settings = context.currentSettings();
    if (!settings.ok) return settings;
    const { limits } = settings.value;

    const draft = draftOf(context, order, offer.terms);
    const refusal = (await checkLimits(tx, draft, limits, order.maxPrice)) ?? quote.obstacle;
    if (refusal) {
      const declined = await enterPayment(tx, draft, { status: "declined", reason: refusal.error.code });
      const left = await remaining(tx, dayBucket(draft.realm, draft.createdAt), limits.perDay);
      return { ...refusal, details: { payment: viewOf(declined), remainingToday: formatBudget(left) } };
    }

    // It is `unknown` from this commit on: after a crash, nobody can say that the signature did not leave.
    const made = await signQuote(tx, quote, (signed) =>
      enterPayment(tx, draft, { status: "pending" }, { status: "unknown", signed }),
    );
    if (made.ok) await context.openCalls.open(tx, made.value.payment, caller.leaving, made.value.dispatch);
    return made;
  });

  if (held.ok && "payment" in held.value)
    context.balances.noteSigned(offer.terms.amount, offer.terms.network, account.address);
  return held;
}

function draftOf({ scope, session, clock }: Context, order: Order, terms: Terms): Draft {
  return {
    ...scope,
    session,
    kind: "call",
    direction: "out",
    amount: terms.amount,
    network: terms.network.id,
    payTo: terms.payTo,
    url: order.request.url.href,
    idempotencyKey: order.idempotencyKey,
    attempt: order.follows?.reduce((next, { attempt = 0 }) => Math.max(next, attempt + 1), 0),
    requestHash: order.requestHash,
    createdAt: clock(),
  };
}
