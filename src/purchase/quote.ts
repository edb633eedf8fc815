import type { Route } from "../net/redirects.ts";
import type { Challenge } from "../protocols/x402/challenge.ts";
import { paymentHeaders } from "../protocols/x402/credential.ts";
import type { Dispatch } from "../spending/open-calls.ts";
import type { Signed } from "../wallet/account.ts";
import type { Choice } from "./choose-offer.ts";

/** A seller's price, with all that is needed to sign for it. */
export interface Quote extends Choice {
  challenge: Challenge;
  route: Route;
}

/** Only for inside the transaction that stores what it returns. */
export async function signQuote({
  challenge,
  route,
  offer,
  account,
  head,
}: Quote): Promise<{ signed: Signed; dispatch: Dispatch }> {
  const authorization = await account.authorize(offer.terms, head);
  const { signed, secrets } = authorization;
  return { signed, dispatch: { route, headers: paymentHeaders(challenge, offer, authorization), secrets } };
}
