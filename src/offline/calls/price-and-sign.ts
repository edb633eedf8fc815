import { accept, type Refusal, type Result, refuse } from "../../core/errors.ts";
import { budgetUnits, formatMoney, type Money } from "../../core/money.ts";
import type { Arrived } from "../../net/redirects.ts";
import { paymentHeaders } from "../../protocols/x402/credential.ts";
import { askForOrder, freeAnswer } from "../../purchase/ask.ts";
import { nobody } from "../../purchase/caller.ts";
import { checkFunds } from "../../purchase/check-funds.ts";
import { chooseOffer } from "../../purchase/choose-offer.ts";
import type { Quote } from "../../purchase/hold.ts";
import type { Order } from "../../purchase/order.ts";
import type { Context } from "../../purchase/purser.ts";
import { storeAnswer } from "../../spending/answers.ts";
import { movePayment, readPayment } from "../../spending/ledger.ts";
import { checkLimits } from "../../spending/limits.ts";
import type { Payment } from "../../spending/payment.ts";
import type { Item } from "../sync/lane.ts";

/** Asks the seller, and leaves on disk either a signature to send or, if the call was free, its answer. */
export async function priceAndSign(context: Context, { payment }: Item, order: Order): Promise<Result<void>> {
  const account = await context.wallet.payer();
  if (!account.ok) return account;
  const asked = await askForOrder(context, order, nobody());
  if (!asked.ok) return asked;
  if (asked.value.free) return keepFreeAnswer(context, payment, asked.value);

  const { challenge, route } = asked.value;
  const offer = chooseOffer(challenge, context.network);
  if (!offer.ok) return offer;
  const { terms } = offer.value;
  const refusal = checkHeld(terms.amount, payment.amount) ?? (await checkFunds(context, account.value.address, terms));
  return refusal ?? sign(context, payment.id, { challenge, route, offer: offer.value, account: account.value });
}

function checkHeld(price: Money, held: Money): Refusal | undefined {
  if (budgetUnits(price) <= budgetUnits(held)) return undefined;
  return refuse("over_max_price", {
    message: `The call costs ${formatMoney(price)} USDC, and ${formatMoney(held)} was held for it.`,
    next: "Nothing was signed. Calling again with a higher amount will pay it.",
  });
}

/** The hold shrinks to the price in the commit that stores the signature. */
function sign(context: Context, id: string, { challenge, offer, route, account }: Quote): Promise<Result<void>> {
  const { terms } = offer;
  return context.store.write(async (tx) => {
    const held = await readPayment(tx, id);
    if (held.status !== "pending") return accept(undefined);
    const settings = context.currentSettings();
    if (!settings.ok) return settings;
    // The owner may have lowered a limit since the hold was placed.
    const refusal = await checkLimits(tx, { ...held, amount: terms.amount, held: held.amount }, settings.value.limits);
    if (refusal) return refusal;

    const authorization = await account.authorize(terms);
    const price = { amount: terms.amount, network: terms.network.id, payTo: terms.payTo };
    const payment = await movePayment(
      tx,
      id,
      { status: "unknown", signed: authorization.signed, price },
      context.clock(),
    );
    await context.openCalls.openDeferred(tx, payment, {
      route,
      headers: paymentHeaders(challenge, offer, authorization),
    });
    context.balances.noteSigned(terms.amount, terms.network, account.address);
    return accept(undefined);
  });
}

async function keepFreeAnswer(
  { store, clock }: Context,
  { id, agent, amount }: Payment,
  arrived: Arrived,
): Promise<Result<void>> {
  await store.write(async (tx) => {
    // It is kept as long as a paid one, since nobody has read it yet.
    await storeAnswer(tx, freeAnswer(id, arrived), { agent, paid: true, now: clock() });
    await movePayment(
      tx,
      id,
      { status: "confirmed", reason: "free", price: { amount: { ...amount, units: 0n } } },
      clock(),
    );
  });
  return accept(undefined);
}
