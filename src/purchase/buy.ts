import { accept, type Result } from "../core/errors.ts";
import { newId } from "../spending/ledger.ts";
import type { Payment } from "../spending/payment.ts";
import { askForOrder, freeAnswer } from "./ask.ts";
import type { Caller } from "./caller.ts";
import { checkInput } from "./check-input.ts";
import { chooseOffer } from "./choose-offer.ts";
import { deliver } from "./deliver.ts";
import { awaitAnswer } from "./hand-over.ts";
import { holdAndSign, type Quote } from "./hold.ts";
import type { Bought, Order } from "./order.ts";
import type { Context } from "./purser.ts";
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
  const offer = chooseOffer(challenge, context.network, order.promised);
  if (!offer.ok) return offer;
  const lacking = order.checkInput === false ? undefined : checkInput(challenge, order.request, route);
  if (lacking) return lacking;
  const account = await context.wallet.payer();
  if (!account.ok) return account;

  return pay(context, order, { challenge, route, offer: offer.value, account: account.value }, caller);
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
