import { accept, type Result } from "../core/errors.ts";
import type { Money } from "../core/money.ts";
import { newId } from "../spending/ledger.ts";
import { noWallet } from "../wallet/wallet.ts";
import { ask, freeAnswer } from "./ask.ts";
import type { Caller } from "./caller.ts";
import { chooseOffer } from "./choose-offer.ts";
import { deliver } from "./deliver.ts";
import { findEarlier } from "./find-earlier.ts";
import { awaitAnswer } from "./hand-over.ts";
import { holdAndSign, type Quote } from "./hold.ts";
import type { Bought, Order, Promised } from "./order.ts";
import type { Context } from "./purser.ts";
import { buildRequest, hashRequest, type RequestInput } from "./request.ts";
import { resume } from "./resume.ts";

export interface PurchaseInput extends RequestInput {
  maxPrice?: Money;
  idempotencyKey?: string;
  promised?: Promised;
}

/** Gets the answer to a request, and pays for it at most once. */
export async function purchase(context: Context, input: PurchaseInput, caller: Caller): Promise<Result<Bought>> {
  const request = buildRequest(input);
  if (!request.ok) return request;
  const { maxPrice, idempotencyKey } = input;
  const order: Order = { request: request.value, requestHash: hashRequest(request.value), maxPrice, idempotencyKey };

  const account = await context.wallet.account();
  if (!account.ok) return account;

  const earlier = await findEarlier(context, order);
  const resumed = earlier && (await resume(context, earlier, order, caller));
  if (resumed) return resumed;

  const asked = await ask(context, order.request, caller);
  if (!asked.ok) return asked;
  if (asked.value.free) return accept({ answer: freeAnswer(newId("ans"), asked.value), retry: false });

  const { challenge, route } = asked.value;
  const offer = chooseOffer(challenge, context.network, input.promised);
  if (!offer.ok) return offer;
  if (!account.value) return noWallet();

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
  const delivery = await deliver(context, payment, dispatch, order.request, caller);
  if (delivery.ok) return accept({ ...delivery.value, retry: false });
  await abandon();
  return delivery;
}
