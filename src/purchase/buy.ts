import { accept, type Result } from "../core/errors.ts";
import { newId } from "../spending/ledger.ts";
import type { Payment } from "../spending/payment.ts";
import { askForOrder, freeAnswer } from "./ask.ts";
import type { Caller } from "./caller.ts";
import { checkInput } from "./check-input.ts";
import { chooseOffer } from "./choose-offer.ts";
import { deliver } from "./deliver.ts";
import { awaitAnswer } from "./hand-over.ts";
import { holdAndSign } from "./hold.ts";
import { shortlist } from "./offers.ts";
import type { Bought, Order } from "./order.ts";
import type { Context } from "./purser.ts";
import type { Quote } from "./quote.ts";
import { resume } from "./resume.ts";

/** Gets one seller's answer, and pays for it at most once. `earlier` is the payment that this is a retry of. */
export async function buy(
  context: Context,
  order: Order,
  earlier: Payment | undefined,
  caller: Caller,
): Promise<Result<Bought>> {
  const resumed = earlier && (await resume(context, earlier, order, caller));
  if (resumed) return resumed;

  const asked = await askForOrder(context, order, caller);
  if (!asked.ok) return asked;
  if (asked.value.free) return accept({ answer: freeAnswer(newId("ans"), asked.value), retry: false });

  const { challenge, route } = asked.value;
  const accounts = await context.wallet.accounts();
  if (!accounts.ok) return accounts;
  const offers = shortlist(challenge, context.network, accounts.value, order.promised);
  if (!offers.ok) return offers;
  const lacking = order.checkInput === false ? undefined : checkInput(challenge, order.request, route);
  if (lacking) return lacking;
  const choice = await chooseOffer(context, offers.value);
  if (!choice.ok) return choice;

  return pay(context, order, { challenge, route, ...choice.value }, caller);
}

async function pay(context: Context, order: Order, quote: Quote, caller: Caller): Promise<Result<Bought>> {
  const held = await holdAndSign(context, order, quote, caller);
  if (!held.ok) return held;
  if ("earlier" in held.value) {
    return (await resume(context, held.value.earlier, order, caller)) ?? pay(context, order, quote, caller);
  }

  const { payment, dispatch } = held.value;
  const abandon = awaitAnswer(context, payment, caller);
  const delivery = await deliver(context, payment, dispatch, order, caller);
  if (delivery.ok) return accept({ ...delivery.value, retry: false });
  await abandon();
  return delivery;
}
