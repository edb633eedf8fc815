import type { Realm } from "../../src/core/networks.ts";
import type { Offer } from "../../src/protocols/offer.ts";
import { readChallenge } from "../../src/protocols/x402/challenge.ts";
import { readOffers } from "../../src/protocols/x402/offer.ts";

export const PAYABLE = "payable";

/** `PAYABLE` or the reason why not, for a whole challenge and for each of its offers. */
export interface Verdicts {
  challenge: string;
  offers: string[];
}

export function judge(body: string, realm: Realm): Verdicts {
  const headers = { "content-type": "application/json" };
  const challenge = readChallenge({ status: 402, headers, body: Buffer.from(body) });
  if (!challenge.ok) return { challenge: challenge.error.code, offers: [] };
  const offers = readOffers(challenge.value, realm);
  return {
    challenge: verdictOnAll(offers),
    offers: offers.map((offer) => (offer.payable ? PAYABLE : `${offer.obstacle}: ${offer.why}`)),
  };
}

function verdictOnAll(offers: readonly Offer[]): string {
  if (offers.length === 0) return "no offer";
  if (offers.some((offer) => offer.payable)) return PAYABLE;
  const obstacles = new Set(offers.flatMap((offer) => (offer.payable ? [] : [offer.obstacle])));
  return [...obstacles].sort().join(" + ");
}
