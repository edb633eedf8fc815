import * as z from "zod";
import { accept, type Refusal, type Result, refuse } from "../core/errors.ts";
import { budgetUnits, formatMoney } from "../core/money.ts";
import { FAMILY_TITLES, findNetwork, type Network } from "../core/networks.ts";
import { oneLine } from "../core/text.ts";
import type { Offer, PayableOffer } from "../protocols/offer.ts";
import type { Challenge } from "../protocols/x402/challenge.ts";
import { readOffers } from "../protocols/x402/offer.ts";
import { sameAddress } from "../wallet/addresses.ts";
import { type Accounts, howToAddKey } from "../wallet/wallet.ts";
import type { Promised } from "./order.ts";

const MAX_REASONS = 3;

export const offerView = z.object({
  payable: z.boolean(),
  why: z.string(),
  protocol: z.string().optional(),
  scheme: z.string().optional(),
  network: z.string().optional(),
  price: z.string().optional(),
  payTo: z.string().optional(),
});

export type Shortlist = readonly [PayableOffer, ...PayableOffer[]];

/** Each offer as this wallet sees it. One with no key at all is told the price, and then that it needs a key. */
export function offersFor(challenge: Challenge, preferred: Network, accounts: Accounts): Offer[] {
  return readOffers(challenge, preferred.realm).map((offer) => {
    if (!offer.payable || accounts.size === 0) return offer;
    const { network } = offer.terms;
    if (accounts.has(network.family)) return offer;
    const why = `it is on ${network.name}, and the wallet has no ${FAMILY_TITLES[network.family]} key`;
    return { payable: false, obstacle: "key", why, raw: { network: network.id, ...offer.raw } };
  });
}

/** The offers that may be paid, cheapest first. Ties go to the preferred network, to what needs no allowance, and to the seller's order. */
export function shortlist(
  challenge: Challenge,
  preferred: Network,
  accounts: Accounts,
  promised: Promised = {},
): Result<Shortlist> {
  const offers = offersFor(challenge, preferred, accounts);
  const price = ({ terms }: PayableOffer): bigint => budgetUnits(terms.amount);
  const distance = ({ terms }: PayableOffer): number =>
    2 * Number(terms.network !== preferred) + Number(!!terms.permit2);
  const [first, ...rest] = offers
    .filter((offer) => offer.payable)
    .sort((a, b) => Number(price(a) - price(b)) || distance(a) - distance(b));
  return first ? keepTo(promised, [first, ...rest]) : nonePayable(challenge, offers, preferred);
}

function nonePayable({ remark }: Challenge, offers: readonly Offer[], preferred: Network): Refusal {
  const views = offers.map(viewOfOffer);
  const reasons = [...new Set(views.map((offer) => offer.why))].slice(0, MAX_REASONS).join("; ");
  const keyless = offers.find((offer) => !offer.payable && offer.obstacle === "key");
  const lacking = keyless && findNetwork(String(keyless.raw.network));
  return refuse(
    "no_payable_offer",
    {
      message:
        offers.length > 0
          ? `None of the seller's offers can be paid: ${reasons}.`
          : `The seller makes no offer.${remark ? ` It says: "${remark}"` : ""}`,
      next: `Nothing was paid. Use a service that takes USDC on ${preferred.name}.${lacking ? ` As for the key: ${howToAddKey(lacking)}` : ""}`,
    },
    { offers: views },
  );
}

function keepTo({ price, payees }: Promised, offers: Shortlist): Result<Shortlist> {
  const next = "Nothing was paid. The manifest is out of date, or this is not the seller that it describes.";
  const named = offers.filter(
    ({ terms }) =>
      payees?.some(
        ({ payTo, network }) => sameAddress(payTo, terms.payTo) && (!network || findNetwork(network) === terms.network),
      ) ?? true,
  );
  if (!named[0]) {
    const { payTo, network } = offers[0].terms;
    return refuse("wrong_payee", {
      message: `The seller wants payment to ${payTo} on ${network.name}, which its manifest does not name.`,
      next,
    });
  }
  if (!price) return accept([named[0], ...named.slice(1)]);
  const [first, ...rest] = named.filter(({ terms }) => budgetUnits(terms.amount) <= budgetUnits(price));
  if (first) return accept([first, ...rest]);
  return refuse("over_max_price", {
    message: `This costs ${formatMoney(named[0].terms.amount)} USDC, and its manifest says ${formatMoney(price)}.`,
    next,
  });
}

/** A price is shown only for real USDC: another token's decimals are just the seller's word. */
export function viewOfOffer(offer: Offer): z.infer<typeof offerView> {
  if (!offer.payable) {
    const text = (value: unknown): string | undefined => (typeof value === "string" ? oneLine(value, 64) : undefined);
    return { payable: false, why: offer.why, scheme: text(offer.raw.scheme), network: text(offer.raw.network) };
  }
  const { network, amount, payTo, ceiling } = offer.terms;
  const why = `it is ${ceiling ? "at most this amount" : "an exact amount"} of USDC on ${network.name}`;
  return {
    payable: true,
    why,
    protocol: offer.protocol,
    scheme: ceiling ? "upto" : "exact",
    network: network.name,
    price: formatMoney(amount),
    payTo,
  };
}
