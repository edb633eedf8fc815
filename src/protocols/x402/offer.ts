import { isObject, type JsonObject } from "../../core/json.ts";
import { findNetwork, type Network, type Realm } from "../../core/networks.ts";
import { oneLine } from "../../core/text.ts";
import type { Terms } from "../../wallet/account.ts";
import { whyNotPayee } from "../../wallet/evm/address.ts";
import type { Challenge } from "./challenge.ts";

export const MAX_WINDOW_SECONDS = 15 * 60;
const DEFAULT_WINDOW_SECONDS = 60;
const DEPOSIT_SCHEMES = new Set(["escrow", "auth-capture", "batch-settlement"]);

export interface PayableOffer {
  payable: true;
  /** What will be signed. Every part was checked, or comes from our own table. */
  terms: Terms;
  /** The seller's own object, to echo. */
  raw: JsonObject;
}

export interface UnpayableOffer {
  payable: false;
  obstacle:
    | "malformed"
    | "version"
    | "scheme"
    | "network"
    | "realm"
    | "asset"
    | "method"
    | "payee"
    | "amount"
    | "window";
  why: string;
  raw: JsonObject;
}

export type Offer = PayableOffer | UnpayableOffer;

/** Judges each offer alone, so that a bad one never hides a good one. */
export function readOffers(challenge: Challenge, realm: Realm): Offer[] {
  return challenge.offers.map((offer) => readOffer(offer, challenge.version, realm));
}

/** Ties go to the preferred network, and then to the seller's order. */
export function cheapest(offers: readonly Offer[], preferred: Network): PayableOffer | undefined {
  const distance = ({ terms }: PayableOffer): number => Number(terms.network !== preferred);
  return offers
    .filter((offer) => offer.payable)
    .sort((a, b) => Number(a.terms.amount.units - b.terms.amount.units) || distance(a) - distance(b))[0];
}

function readOffer(offer: unknown, version: number, realm: Realm): Offer {
  const raw = isObject(offer) ? offer : {};
  const no = (obstacle: UnpayableOffer["obstacle"], why: string): Offer => ({ payable: false, obstacle, why, raw });

  if (version !== 1 && version !== 2)
    return no("version", `it is in x402 version ${version}, and Purser speaks 1 and 2`);
  if (typeof raw.scheme !== "string" || typeof raw.network !== "string") {
    return no("malformed", "it does not name a scheme and a network");
  }
  const scheme = raw.scheme.trim().toLowerCase();
  if (DEPOSIT_SCHEMES.has(scheme)) return no("scheme", `the scheme ${shown(scheme)} locks a deposit beyond the price`);
  if (scheme !== "exact") return no("scheme", `the scheme is ${shown(raw.scheme)}, and Purser pays "exact" only`);

  const network = findNetwork(raw.network);
  if (!network) return no("network", `Purser does not pay on ${shown(raw.network)}`);
  if (network.realm !== realm) {
    return no("realm", `${network.name} is a ${network.realm} network, and this wallet is set to a ${realm} network`);
  }
  if (!isUsdc(raw.asset, network)) return no("asset", `the asset ${shown(raw.asset)} is not USDC on ${network.name}`);
  const method = otherMethod(isObject(raw.extra) ? raw.extra : {}, network);
  if (method) return no("method", method);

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
  const terms = { network, payTo, amount: { units, asset: network.usdc.asset }, validForSeconds: window };
  return { payable: true, terms, raw };
}

/** The symbol is safe to take: whatever the seller meant by it, we sign for the real token. */
function isUsdc(asset: unknown, network: Network): boolean {
  const named = typeof asset === "string" ? asset.trim().toLowerCase() : "";
  return named === "usdc" || named === network.usdc.address.toLowerCase();
}

/** A seller that wants another kind of signature would refuse ours, and could still spend it. */
function otherMethod(extra: JsonObject, network: Network): string | undefined {
  const { assetTransferMethod: method, verifyingContract: contract, paymentFlow: flow } = extra;
  if (method && (typeof method !== "string" || method.toLowerCase() !== "eip3009")) {
    return `it wants the transfer made by ${shown(method)}, and Purser signs EIP-3009 only`;
  }
  if (contract && !isUsdc(contract, network))
    return `it wants a signature for the contract ${shown(contract)}, not for USDC`;
  return flow === "escrow" ? "it locks a deposit in escrow" : undefined;
}

function wholeUnits(amount: unknown): bigint | undefined {
  const digits = typeof amount === "string" ? amount.trim() : Number.isSafeInteger(amount) ? String(amount) : "";
  return /^\d{1,77}$/.test(digits) ? BigInt(digits) : undefined;
}

function windowOf(stated: unknown): number | undefined {
  if (stated === undefined || stated === null) return DEFAULT_WINDOW_SECONDS;
  const seconds = typeof stated === "number" || typeof stated === "string" ? Math.floor(Number(stated)) : 0;
  return seconds >= 1 ? Math.min(seconds, MAX_WINDOW_SECONDS) : undefined;
}

function shown(value: unknown): string {
  return value === undefined ? "(missing)" : oneLine(JSON.stringify(value), 64);
}
