import { isObject } from "../../core/json.ts";
import { budgetUnits, USDC } from "../../core/money.ts";
import { findNetwork } from "../../core/networks.ts";
import { MAX_OFFERS } from "../../protocols/x402/challenge.ts";
import { readOffers } from "../../protocols/x402/offer.ts";
import { listedNetwork } from "../listed-networks.ts";
import type { ListedOffer } from "../listing.ts";
import { listedText } from "./listed-text.ts";

const MAX_KEPT_OFFERS = 12;
const MAX_NETWORK_LENGTH = 48;

/** Judged as a live challenge's offers are, each in its own network's realm, so one index serves every wallet. */
export function listedOffers(offers: readonly unknown[], version: number): ListedOffer[] {
  const listed = offers.slice(0, MAX_OFFERS).flatMap((offer) => listedOffer(offer, version) ?? []);
  return listed.sort((a, b) => Number(!a.realm) - Number(!b.realm)).slice(0, MAX_KEPT_OFFERS);
}

function listedOffer(raw: unknown, version: number): ListedOffer | undefined {
  const spelling = isObject(raw) && listedText(raw.network, MAX_NETWORK_LENGTH);
  if (!spelling) return undefined;
  const { name: network, usdc, decimals = USDC.decimals } = listedNetwork(spelling);
  const realm = findNetwork(spelling)?.realm;
  const [offer] = realm ? readOffers({ version, inHeader: false, offers: [raw] }, realm) : [];
  if (offer?.payable) {
    const units = String(budgetUnits(offer.terms.amount));
    return { network, units, realm };
  }

  const amount = raw.amount ?? raw.maxAmountRequired;
  const digits = typeof amount === "string" || typeof amount === "number" ? String(amount) : "";
  const isUsdc = typeof raw.asset === "string" && ["usdc", usdc?.toLowerCase()].includes(raw.asset.toLowerCase());
  if (!isUsdc || !/^\d{1,77}$/.test(digits)) return { network };
  return { network, units: String(budgetUnits({ units: BigInt(digits), asset: { ...USDC, decimals } })) };
}
