import { accept, type Refusal, type Result, refuse } from "../../core/errors.ts";
import { budgetUnits, formatMoney, type Money } from "../../core/money.ts";
import type { Arrived } from "../../net/redirects.ts";
import { askForOrder, freeAnswer } from "../../purchase/ask.ts";
import { nobody } from "../../purchase/caller.ts";
import { chooseOffer } from "../../purchase/choose-offer.ts";
import { shortlist } from "../../purchase/offers.ts";
import type { Order } from "../../purchase/order.ts";
import type { Context } from "../../purchase/purser.ts";
import { type Quote, sellerUrlOf, signQuote } from "../../purchase/quote.ts";
import { storeAnswer } from "../../spending/answers.ts";
import { needsApproval, wasApproved } from "../../spending/approvals/payments.ts";
import { movePayment, readPayment } from "../../spending/ledger.ts";
import type { Payment } from "../../spending/payment.ts";
import { checkRules, whyStopped } from "../../spending/rules/check-rules.ts";
import { noWallet } from "../../wallet/wallet.ts";
import type { Item } from "../sync/lane.ts";

const NOT_APPROVED = refuse("approval_required", {
  message: "Its price now needs the owner's approval, which it did not when it was queued.",
  next: "Nothing was signed. Calling again with a new transactionId asks the owner.",
});

/** Asks the seller, and leaves on disk either a signature to send or, if the call was free, its answer. */
export async function priceAndSign(context: Context, { payment }: Item, order: Order): Promise<Result<void>> {
  const accounts = await context.wallet.accounts();
  if (!accounts.ok) return accounts;
  if (accounts.value.size === 0) return noWallet();
  // A free call does its work when it is asked, and a frozen agent is to do none.
  const { store, settings } = context;
  const stop = await store.read((db) => whyStopped(db, payment, settings.policy));
  if (stop) return stop;
  const asked = await askForOrder(context, order, nobody());
  if (!asked.ok) return asked;
  if (asked.value.free) return keepFreeAnswer(context, payment, asked.value);

  const { challenge, route } = asked.value;
  const offers = shortlist(challenge, context.network, accounts.value);
  const choice = offers.ok ? await chooseOffer(context, offers.value) : offers;
  if (!choice.ok) return choice;
  const refusal = checkHeld(choice.value.offer.terms.amount, payment.amount) ?? choice.value.obstacle;
  return refusal ?? sign(context, payment.id, order, { challenge, route, ...choice.value });
}

function checkHeld(price: Money, held: Money): Refusal | undefined {
  if (budgetUnits(price) <= budgetUnits(held)) return undefined;
  return refuse("over_max_price", {
    message: `The call costs ${formatMoney(price)} USDC, and ${formatMoney(held)} was held for it.`,
    next: "Nothing was signed. Calling again with a higher amount will pay it.",
  });
}

/** The hold shrinks to the price in the commit that stores the signature. */
function sign(context: Context, id: string, order: Order, quote: Quote): Promise<Result<void>> {
  const { terms } = quote.offer;
  return context.store.write(async (tx) => {
    const held = await readPayment(tx, id);
    if (held.status !== "pending") return accept(undefined);
    const settings = context.currentSettings();
    if (!settings.ok) return settings;
    // The owner may have changed a rule since the hold was placed, and only now is there a payee to check.
    const price = {
      amount: terms.amount,
      network: terms.network.id,
      payTo: terms.payTo,
      sellerUrl: sellerUrlOf(order.request, quote.route),
    };
    const refusal = await checkRules(tx, { ...held, ...price, held }, settings.value, { now: context.clock() });
    if (refusal) return refusal;
    if (needsApproval(terms.amount, settings.value.limits.approveAbove) && !(await wasApproved(tx, id)))
      return NOT_APPROVED;

    const made = await signQuote(tx, quote, (signed) =>
      movePayment(tx, id, { status: "unknown", signed, price }, context.clock()),
    );
    if (!made.ok) return made;
    await context.openCalls.openDeferred(tx, made.value.payment, made.value.dispatch);
    context.balances.noteSigned(terms.amount, terms.network, quote.account.address);
    return accept(undefined);
  });
}

async function keepFreeAnswer(
  { store, clock }: Context,
  { id, agent, amount }: Payment,
  arrived: Arrived,
): Promise<Result<void>> {
  await store.write(async (tx) => {
    await storeAnswer(tx, freeAnswer(id, arrived), { agent, shelf: "deferred", now: clock() });
    await movePayment(
      tx,
      id,
      { status: "confirmed", reason: "free", price: { amount: { ...amount, units: 0n } } },
      clock(),
    );
  });
  return accept(undefined);
}
