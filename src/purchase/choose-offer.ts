import * as z from "zod";
import { accept, type Result, refuse } from "../core/errors.ts";
import { budgetUnits, formatMoney } from "../core/money.ts";
import { findNetwork, type Network } from "../core/networks.ts";
import { oneLine } from "../core/text.ts";
import type { Challenge } from "../protocols/x402/challenge.ts";
import { cheapest, type Offer, type PayableOffer, readOffers } from "../protocols/x402/offer.ts";
import type { Promised } from "./order.ts";

const MAX_REASONS = 3;

export const offerView = z.object({
  payable: z.boolean(),
  why: z.string(),
  scheme: z.string().optional(),
  network: z.string().optional(),
  price: z.string().optional(),
  payTo: z.string().optional(),
});

export function chooseOffer(challenge: Challenge, preferred: Network, promised: Promised = {}): Result<PayableOffer> {
  const offers = readOffers(challenge, preferred.realm);
  const choice = cheapest(offers, preferred);
  if (choice)
    return keepTo(
      promised,
      cheapest(
        offers.filter((offer) => paysPromised(offer, promised)),
        preferred,
      ),
      choice,
    );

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

function paysPromised(offer: Offer, { payees }: Promised): boolean {
  if (!offer.payable) return false;
  const { network, payTo } = offer.terms;
  return (
    payees?.some(
      (payee) =>
        payee.payTo.toLowerCase() === payTo.toLowerCase() && (!payee.network || findNetwork(payee.network) === network),
    ) ?? true
  );
}

function keepTo(
  { price }: Promised,
  choice: PayableOffer | undefined,
  cheapestOfAll: PayableOffer,
): Result<PayableOffer> {
  const next = "Nothing was paid. The manifest is out of date, or this is not the seller that it describes.";
  if (!choice) {
    const { payTo, network } = cheapestOfAll.terms;
    return refuse("wrong_payee", {
      message: `The seller wants payment to ${payTo} on ${network.name}, which its manifest does not name.`,
      next,
    });
  }
  const { amount } = choice.terms;
  if (!price || budgetUnits(amount) <= budgetUnits(price)) return accept(choice);
  return refuse("over_max_price", {
    message: `This costs ${formatMoney(amount)} USDC, and its manifest says ${formatMoney(price)}.`,
    next,
  });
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
