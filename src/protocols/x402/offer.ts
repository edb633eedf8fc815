import { isObject, type JsonObject } from "../../core/json.ts";
import { findNetwork, type Network, type Realm } from "../../core/networks.ts";
import { sameAddress, whyNotPayee } from "../../wallet/addresses.ts";
import { readMppOffer } from "../mpp/offer.ts";
import { MAX_WINDOW_SECONDS, type Manner, type Obstacle, type Offer, otherRealm, shown, wholeUnits } from "../offer.ts";
import type { Challenge } from "./challenge.ts";
import { evmManner } from "./evm-offer.ts";
import { solanaManner } from "./solana-offer.ts";
import { stellarManner } from "./stellar-offer.ts";

const DEFAULT_WINDOW_SECONDS = 60;
const DEPOSIT_SCHEMES = new Set(["escrow", "auth-capture", "batch-settlement"]);

/** Judges each offer alone, so that a bad one never hides a good one. Of two that are alike, x402's comes first. */
export function readOffers(challenge: Challenge, realm: Realm): Offer[] {
  const { offers, version, mpp = [] } = challenge;
  return [...offers.map((offer) => readOffer(offer, version, realm)), ...mpp.map((each) => readMppOffer(each, realm))];
}

function readOffer(offer: unknown, version: number, realm: Realm): Offer {
  const raw = isObject(offer) ? offer : {};
  const no = (obstacle: Obstacle["obstacle"], why: string): Offer => ({ payable: false, obstacle, why, raw });

  if (version !== 1 && version !== 2)
    return no("version", `it is in x402 version ${version}, and Purser speaks 1 and 2`);
  if (typeof raw.scheme !== "string" || typeof raw.network !== "string") {
    return no("malformed", "it does not name a scheme and a network");
  }
  const scheme = raw.scheme.trim().toLowerCase();
  if (DEPOSIT_SCHEMES.has(scheme)) return no("scheme", `the scheme ${shown(scheme)} locks a deposit beyond the price`);
  if (scheme !== "exact" && scheme !== "upto")
    return no("scheme", `the scheme is ${shown(raw.scheme)}, and Purser pays "exact" and "upto" only`);

  const network = findNetwork(raw.network);
  if (!network) return no("network", `Purser does not pay on ${shown(raw.network)}`);
  if (network.realm !== realm) return no("realm", otherRealm(network));
  if (!isUsdc(raw.asset, network)) return no("asset", `the asset ${shown(raw.asset)} is not USDC on ${network.name}`);
  const extra = isObject(raw.extra) ? raw.extra : {};
  if (extra.paymentFlow === "escrow") return no("method", "it locks a deposit in escrow");
  const manner = mannerOf(scheme, extra, network);
  if ("obstacle" in manner) return no(manner.obstacle, manner.why);

  const payTo = typeof raw.payTo === "string" ? raw.payTo.trim() : "";
  const badPayee = whyNotPayee(payTo, network);
  if (badPayee) return no("payee", `payTo ${shown(raw.payTo)} ${badPayee}`);

  const amounts = [raw.amount, raw.maxAmountRequired].filter((amount) => amount !== undefined && amount !== null);
  const [units, other = units] = amounts.map((amount) => wholeUnits(amount) ?? null);
  if (units === undefined || units === null) {
    return no("amount", `the amount ${shown(amounts[0])} is not a whole number of USDC's smallest unit`);
  }
  if (units !== other) return no("amount", "amount and maxAmountRequired disagree");
  if (units === 0n) return no("amount", "the amount is zero");

  const window = windowOf(raw.maxTimeoutSeconds);
  if (!window) return no("window", `maxTimeoutSeconds ${shown(raw.maxTimeoutSeconds)} is not a time`);
  const terms = { ...manner, network, payTo, amount: { units, asset: network.usdc.asset }, validForSeconds: window };
  return { payable: true, protocol: "x402", terms, raw };
}

/** The symbol is safe to take: whatever the seller meant by it, we sign for the real token. */
function isUsdc(asset: unknown, network: Network): boolean {
  const named = typeof asset === "string" ? asset.trim() : "";
  return named.toLowerCase() === "usdc" || sameAddress(named, network.usdc.address);
}

function mannerOf(scheme: "exact" | "upto", extra: JsonObject, network: Network): Manner | Obstacle {
  switch (network.family) {
    case "evm":
      return evmManner(scheme, extra, network);
    case "stellar":
      return stellarManner(scheme, extra);
    case "solana":
      return solanaManner(scheme, extra);
  }
}

function windowOf(stated: unknown): number | undefined {
  if (stated === undefined || stated === null) return DEFAULT_WINDOW_SECONDS;
  const seconds = typeof stated === "number" || typeof stated === "string" ? Math.floor(Number(stated)) : 0;
  return seconds >= 1 ? Math.min(seconds, MAX_WINDOW_SECONDS) : undefined;
}
