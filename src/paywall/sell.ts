import { setTimeout as sleep } from "node:timers/promises";
import { encodePaymentResponseHeader } from "@x402/core/http";
import type { PaymentRequired } from "@x402/core/types";
import { MINUTE, SECOND } from "../core/clock.ts";
import { accept, type Result } from "../core/errors.ts";
import { type Goods, KEEP_SENT_MS } from "../spending/goods.ts";
import type { Turn } from "../spending/sales.ts";
import { admit, type Sale } from "./admit.ts";
import { challengeAnswer, challengeFor } from "./challenge.ts";
import { ASK_AGAIN, died, fulfil, interrupted, release, type Served, settle, UPSTREAM_TIMEOUT_MS } from "./fulfil.ts";
import type { Order } from "./order.ts";
import { readSignature, signAnew } from "./signature.ts";
import type { Till } from "./till.ts";
import { outOfOrder, refusalAnswer, statusOf, turnAway } from "./turn-away.ts";

/** How long a copy of a request waits for the first. */
const COPY_WAIT_MS = UPSTREAM_TIMEOUT_MS + MINUTE;
const FIRST_PAUSE_MS = 10;
const LONGEST_PAUSE_MS = SECOND / 2;

/** How a transport spells a challenge, and an answer with its receipt. */
export interface Wording {
  challenge(till: Till, challenge: PaymentRequired): Goods;
  served(served: Served): Goods;
}

const OVER_HTTP: Wording = { challenge: challengeAnswer, served: ({ answer }) => answer };

/** All of one priced request, for the command and the middleware alike. It goes on if the buyer leaves. */
export async function sell(till: Till, order: Order, wording = OVER_HTTP): Promise<Goods> {
  if (order.payment === undefined) return wording.challenge(till, await challengeFor(till, order));

  const selling = takePayment(till, order).catch((error: unknown) => {
    till.report("making a sale", error);
    return outOfOrder();
  });
  const sold = await till.context.chores.run("making a sale", selling);
  if (sold.ok) return withReceipt(till, wording.served(sold.value), sold.value);
  return statusOf(sold) === 402 ? wording.challenge(till, await challengeFor(till, order, sold)) : refusalAnswer(sold);
}

async function takePayment(till: Till, order: Order): Promise<Result<Served>> {
  const signature = readSignature(till, order.payment, order.requestHash);
  if (!signature.ok) return signature;
  const { accepts, resource, extensions } = await challengeFor(till, order);
  const [accepted] = accepts;
  if (!accepted) throw new Error("the challenge has no offer");
  const { ticket, payload } = signature.value;
  const sale: Sale = { order, ticket, payload, message: { x402Version: 2, accepted, resource, extensions, payload } };

  const { store } = till.context;
  const takeTurn = async (): Promise<Turn> =>
    (await store.read((db) => till.sales.isKnown(db, ticket)))
      ? store.write((tx) => till.sales.takeTurn(tx, ticket, order.isWaiting()))
      : { state: "unclaimed" };

  const end = performance.now() + COPY_WAIT_MS;
  for (let pause = FIRST_PAUSE_MS; performance.now() < end; pause = Math.min(pause * 2, LONGEST_PAUSE_MS)) {
    let turn = await takeTurn();
    if (turn.state === "unclaimed") {
      const admitted = await admit(till, sale);
      if (admitted.ok && admitted.value) return fulfil(till, sale, admitted.value);
      // A signature is also found invalid when a copy of it has just been settled.
      turn = await takeTurn();
      if (turn.state === "unclaimed" && !admitted.ok) return admitted;
    }
    const served = await repeatSale(till, sale, turn);
    if (served) return served;
    await sleep(pause);
  }
  return turnAway(503, "timed_out", "This payment is still being served to an earlier request.", ASK_AGAIN);
}

/** Never calls the upstream. Undefined while there is nothing to do but wait. */
async function repeatSale(till: Till, sale: Sale, turn: Turn): Promise<Result<Served> | undefined> {
  switch (turn.state) {
    case "unclaimed":
    case "busy":
      return undefined;
    case "another's":
      return signAnew("replay", "This authorization has been used for another request, or with another signature.");
    case "void":
      return died();
    case "gone": {
      const message = `This payment's answer is gone. One is kept for ${KEEP_SENT_MS / MINUTE} minutes after it is first sent.`;
      return turnAway(410, "answer_gone", message, "Nothing more was charged. A new payment pays again.");
    }
    case "failed":
      return turn.answer ? accept({ answer: turn.answer }) : interrupted();
    case "paid":
      return accept(release(till, turn.payment, turn.goods));
    case "to settle": {
      // The price may have changed since, and what is settled is what was signed.
      const accepted = {
        ...sale.message.accepted,
        amount: sale.payload.authorization.value,
        payTo: sale.payload.authorization.to,
      };
      return settle(till, { ...sale, message: { ...sale.message, accepted } }, turn.payment, turn.goods);
    }
  }
}

function withReceipt({ network }: Till, answer: Goods, { receipt }: Served): Goods {
  const receipts = receipt && {
    "payment-response": encodePaymentResponseHeader(receipt),
    "x-payment-response": encodePaymentResponseHeader({ ...receipt, network: network.name as typeof network.id }),
  };
  // A cache in front of the paywall would hand the goods to anyone.
  return { ...answer, headers: { ...answer.headers, ...receipts, "cache-control": "private, no-store" } };
}
