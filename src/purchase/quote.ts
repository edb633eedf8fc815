import { accept, type Result, refuse } from "../core/errors.ts";
import { lazily } from "../core/waiting.ts";
import type { HttpRequest } from "../net/message.ts";
import type { Route } from "../net/redirects.ts";
import type { Challenge } from "../protocols/x402/challenge.ts";
import { paymentHeaders } from "../protocols/x402/credential.ts";
import { isNonceFree, takeNonce } from "../spending/derived-nonces.ts";
import type { Dispatch } from "../spending/open-calls.ts";
import type { Payment } from "../spending/payment.ts";
import type { Db } from "../store/schema.ts";
import type { Signed } from "../wallet/account.ts";
import type { Choice } from "./choose-offer.ts";

/** A seller's price, with all that is needed to sign for it. */
export interface Quote extends Choice {
  challenge: Challenge;
  route: Route;
}

const mpp = lazily(() => import("../protocols/mpp/credential.ts"));

const STALE_CHALLENGE = refuse("bad_challenge", {
  message: "The seller gave an MPP challenge that this wallet has already paid, and one cannot be paid twice.",
  next: "Nothing more was paid. Calling again may bring a fresh challenge, and pay it.",
});

/** Signs, and has `enter` put the payment on the books. Only for inside the transaction that stores what it returns. */
export async function signQuote(
  tx: Db,
  { challenge, route, offer, account, head }: Quote,
  enter: (signed: Signed) => Promise<Payment>,
): Promise<Result<{ payment: Payment; dispatch: Dispatch }>> {
  const nonce = offer.protocol === "mpp" ? (await mpp()).nonceOf(offer.raw) : undefined;
  if (nonce && !(await isNonceFree(tx, nonce))) return STALE_CHALLENGE;

  const authorization = await account.authorize({ ...offer.terms, nonce }, head);
  const payment = await enter(authorization.signed);
  if (nonce) await takeNonce(tx, nonce, payment.id);
  const headers = nonce
    ? (await mpp()).mppHeaders(offer, authorization)
    : paymentHeaders(challenge, offer, authorization, payment.id);
  return accept({ payment, dispatch: { route, headers, secrets: authorization.secrets } });
}

export function sellerUrlOf({ url }: HttpRequest, route: Route): string | undefined {
  return route.url === url.href ? undefined : route.url;
}
