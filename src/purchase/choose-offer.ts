import * as z from "zod";
import { accept, type Result, refuse } from "../core/errors.ts";
import { formatMoney } from "../core/money.ts";
import type { Network } from "../core/networks.ts";
import { oneLine } from "../core/text.ts";
import type { Challenge } from "../protocols/x402/challenge.ts";
import { cheapest, type Offer, type PayableOffer, readOffers } from "../protocols/x402/offer.ts";

const MAX_REASONS = 3;

export const offerView = z.object({
  payable: z.boolean(),
  why: z.string(),
  scheme: z.string().optional(),
  network: z.string().optional(),
  price: z.string().optional(),
  payTo: z.string().optional(),
});

export function chooseOffer(challenge: Challenge, preferred: Network): Result<PayableOffer> {
  const offers = readOffers(challenge, preferred.realm);
  const choice = cheapest(offers, preferred);
  if (choice) return accept(choice);

  const views = offers.map(viewOfOffer);
  const reasons = [...new Set(views.map((offer) => offer.why))].slice(0, MAX_REASONS).join("; ");
  const remark = challenge.remark ? ` It says: "${challenge.remark}"` : "";
  return refuse(
    "no_payable_offer",
    {
      message:
        offers.length > 0
          ? `None of the seller's offers can be paid: ${reasons}.`
          : `The seller makes no offer.${remark}`,
      next: `Nothing was paid. Use a service that takes USDC on ${preferred.name}.`,
    },
    { offers: views },
  );
}

/** A price is shown only for real USDC: another token's decimals are just the seller's word. */
export function viewOfOffer(offer: Offer): z.infer<typeof offerView> {
  if (!offer.payable) {
    const text = (value: unknown): string | undefined => (typeof value === "string" ? oneLine(value, 64) : undefined);
    return { payable: false, why: offer.why, scheme: text(offer.raw.scheme), network: text(offer.raw.network) };
  }
  const { network, amount, payTo } = offer.terms;
  const why = `it is an exact amount of USDC on ${network.name}`;
  return { payable: true, why, scheme: "exact", network: network.name, price: formatMoney(amount), payTo };
}
