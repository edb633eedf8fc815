import * as z from "zod";
import { SECOND } from "../core/clock.ts";
import { oneLine } from "../core/text.ts";
import type { Standing } from "../spending/issued-cards/authorization.ts";
import type { Swipe } from "../spending/issued-cards/authorize.ts";
import type { CardAuthorization, CardTransaction, OnCard } from "../spending/issued-cards/record.ts";

// Stripe's objects, as far as the ledger needs them. An event has the shape of its endpoint's API version, not the client's.

/** Under a billion, as every amount in the ledger is. */
const MAX_UNITS = 10 ** 11 - 1;
const MAX_MERCHANT_LENGTH = 80;
const YEAR_10000 = 253_402_300_800;

const id = z.string().regex(/^\w{1,255}$/);
const reference = z.union([id, z.object({ id }).transform((object) => object.id)]);
const units = z.int().min(0).max(MAX_UNITS);
const seconds = z.int().min(0).lt(YEAR_10000);
const currency = z.string().length(3).toUpperCase();

const onCard = z.object({
  id,
  card: reference,
  created: seconds,
  currency,
  merchant_data: z.object({ name: z.string().nullish(), category: z.string().nullish() }),
});

function common(object: z.output<typeof onCard>): OnCard {
  const merchant = oneLine(object.merchant_data.name ?? "", MAX_MERCHANT_LENGTH) || "an unnamed merchant";
  return { id: object.id, stripeCardId: object.card, currency: object.currency, merchant, at: object.created * SECOND };
}

/** Its sign says which way the money went: a refund that is taken back is a refund below zero. */
export const stripeTransaction = onCard
  .extend({ type: z.string(), amount: z.int().min(-MAX_UNITS).max(MAX_UNITS), authorization: reference.nullish() })
  .transform(
    (object): CardTransaction => ({
      ...common(object),
      units: -BigInt(object.amount),
      // Stripe links a refund to an authorization by a guess.
      authorizationId: (object.type === "capture" && object.authorization) || undefined,
    }),
  );

const authorizationFields = onCard.extend({
  amount: units,
  approved: z.boolean(),
  status: z.string(),
  request_history: z
    .array(z.object({ amount: units, approved: z.boolean(), created: seconds, reason: z.string() }))
    .default([]),
  transactions: z.array(stripeTransaction).default([]),
});

function authorizationOf(object: z.output<typeof authorizationFields>): CardAuthorization {
  const { amount, request_history: history, transactions } = object;
  const granted = history.filter(({ approved }) => approved);
  const approved = object.approved || granted.length > 0;
  const total = granted.reduce((sum, request) => sum + request.amount, 0);
  return {
    ...common(object),
    at: (granted.at(-1)?.created ?? object.created) * SECOND,
    standing: {
      status: approved ? statusOf(object.status) : "declined",
      decided: Math.max(history.length, Number(approved)),
      granted: String(approved ? Math.max(total, amount) : 0),
      amount: String(amount),
    },
    reason: oneLine(history.at(-1)?.reason ?? "no reason given", MAX_MERCHANT_LENGTH),
    transactions,
  };
}

/** A status that is new to Purser frees nothing. */
function statusOf(status: string): Standing["status"] {
  return status === "closed" || status === "reversed" || status === "expired" ? status : "pending";
}

/** One that is still being asked about is not yet declined, though it says `approved: false`. */
export const stripeAuthorization = authorizationFields.transform((object) => {
  const authorization = authorizationOf(object);
  return object.status === "pending" && authorization.standing.status === "declined" ? undefined : authorization;
});

export const stripeCard = z.object({ id, status: z.string() });

export const stripeEvent = z.object({
  id,
  type: z.string(),
  livemode: z.boolean(),
  data: z.object({ object: z.unknown() }),
});
export type StripeEvent = z.output<typeof stripeEvent>;

const request = authorizationFields.extend({ pending_request: z.object({ amount: units, currency }) });

export function swipeIn(event: StripeEvent): Swipe {
  const object = request.parse(event.data.object);
  const authorization = authorizationOf(object);
  const isIncrement = authorization.standing.status !== "declined";
  return {
    // An authorization has one first request. Only its event tells one increment from another.
    id: isIncrement ? event.id : object.id,
    authorization,
    isIncrement,
    units: BigInt(object.pending_request.amount),
    currency: object.pending_request.currency,
    category: object.merchant_data.category ?? "",
  };
}
