import { type Refusal, refuse } from "../core/errors.ts";
import { formatMoney } from "../core/money.ts";
import type { Problem } from "../spending/open-calls.ts";
import { type Payment, viewOf } from "../spending/payment.ts";

// What an agent is told when there is a payment and no answer to give.

const SAFE_RETRY = "Repeating this exact call within ten minutes sends the same payment again and costs nothing more.";
const IF_EXPIRED = "If that payment has expired unused by then, a call with no key pays anew.";
const SPENT =
  "The seller does not take this payment a second time, so repeating the call is free but will hardly help.";
const PAY_AGAIN = "A new idempotencyKey, or a changed request, pays again.";

export function notDelivered(payment: Payment, problem: Problem): Refusal {
  const amount = `${formatMoney(payment.amount)} USDC`;
  const paid = payment.status === "confirmed";
  const money = paid
    ? `The ${amount} was paid.`
    : `The ${amount} may have been taken, and counts against the limits until the chain decides.`;
  const retry = !paid ? `${SAFE_RETRY} ${IF_EXPIRED}` : problem.response?.status === 402 ? SPENT : SAFE_RETRY;
  return refuse(
    problem.tooLarge ? "too_large" : "paid_not_delivered",
    { message: `${problem.message} ${money}`, next: `${retry} ${PAY_AGAIN}` },
    { payment: viewOf(payment), ...problem.response },
  );
}

export function stillRunning(payment: Payment): Refusal {
  return refuse(
    "paid_not_delivered",
    {
      message: "The payment was sent and the seller has not answered yet. Purser is still waiting for it.",
      next: `Call get_payment with id ${payment.id} in a while, or repeat this exact call within ten minutes. Neither costs more.`,
    },
    { payment: viewOf(payment), inProgress: true },
  );
}

export function keyConflict(payment: Payment): Refusal {
  return refuse(
    "idempotency_conflict",
    {
      message: "This idempotencyKey was used for another request: its method, URL, body or tool differs.",
      next: "Nothing was paid. get_payment has the earlier answer for free. A new key pays for this request.",
    },
    { payment: viewOf(payment) },
  );
}

export function paymentClosed(payment: Payment): Refusal {
  return refuse(
    "payment_closed",
    {
      message: `The payment with this idempotencyKey is ${payment.status}: it moved no money, and brought no answer.`,
      next: "Nothing was paid. A new idempotencyKey pays for a new try.",
    },
    { payment: viewOf(payment) },
  );
}

export function answerGone(payment: Payment): Refusal {
  return refuse(
    "answer_gone",
    {
      message: "This call was already paid for, and its answer is no longer stored.",
      next: "Nothing more was paid. A new idempotencyKey pays again.",
    },
    { payment: viewOf(payment) },
  );
}

export function leftEarly(): Refusal {
  return refuse("cancelled", {
    message: "The call was cancelled, or ran out of time, before anything was signed.",
    next: "Nothing was paid. Calling again starts afresh, and may pay.",
  });
}

export function notSentAgain({ error, details }: Refusal, payment: Payment): Refusal {
  const next =
    "Its earlier payment was not sent again, and counts until the chain decides. Only the owner can lift this.";
  return refuse(error.code, { message: error.message, next }, { ...details, payment: viewOf(payment) });
}
