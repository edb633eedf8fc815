import { accept, type Result } from "../core/errors.ts";
import { clearForHold } from "../spending/hold.ts";
import type { Draft } from "../spending/ledger.ts";
import type { Dispatch } from "../spending/open-calls.ts";
import type { Payment } from "../spending/payment.ts";
import { checkRules } from "../spending/rules/check-rules.ts";
import { remainingToday } from "../spending/rules/limits.ts";
import type { Caller } from "./caller.ts";
import { takeEarlier } from "./find-earlier.ts";
import type { Order } from "./order.ts";
import type { Context } from "./purser.ts";
import { type Quote, sellerUrlOf, signQuote } from "./quote.ts";
import { leftEarly } from "./undelivered.ts";

export type Held = { payment: Payment; dispatch: Dispatch } | { earlier: Payment };

/**
 * Checks the rules, signs, and stores the hold with its signature, all in one transaction. A crash leaves either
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

    const draft = draftOf(context, order, quote);
    const refusal = (await checkRules(tx, draft, settings.value, { maxPrice: order.maxPrice })) ?? quote.obstacle;
    const hold = await clearForHold(tx, draft, settings.value, { refusal, method: order.action ?? quote.route.method });
    if (!hold.ok) {
      const left = await remainingToday(tx, draft, settings.value.limits, draft.createdAt);
      return { ...hold, details: { ...hold.details, remainingToday: left } };
    }

    // It is `unknown` from this commit on: after a crash, nobody can say that the signature did not leave.
    const made = await signQuote(tx, quote, (signed) => hold.value({ signed, leaving: true }));
    if (made.ok) await context.openCalls.open(tx, made.value.payment, caller.leaving, made.value.dispatch);
    return made;
  });

  if (held.ok && "payment" in held.value)
    context.balances.noteSigned(offer.terms.amount, offer.terms.network, account.address);
  return held;
}

function draftOf({ scope, session, clock }: Context, order: Order, quote: Quote): Draft {
  const { terms } = quote.offer;
  return {
    ...scope,
    session,
    kind: "call",
    direction: "out",
    amount: terms.amount,
    network: terms.network.id,
    payTo: terms.payTo,
    url: order.request.url.href,
    sellerUrl: sellerUrlOf(order.request, quote.route),
    idempotencyKey: order.idempotencyKey,
    attempt: order.follows?.reduce((next, { attempt = 0 }) => Math.max(next, attempt + 1), 0),
    requestHash: order.requestHash,
    createdAt: clock(),
  };
}
