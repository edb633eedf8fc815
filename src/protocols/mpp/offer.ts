import { SECOND } from "../../core/clock.ts";
import { isObject } from "../../core/json.ts";
import { findNetwork, type Realm } from "../../core/networks.ts";
import { sameAddress, whyNotPayee } from "../../wallet/addresses.ts";
import { MAX_WINDOW_SECONDS, type Obstacle, type Offer, otherRealm, shown, wholeUnits } from "../offer.ts";
import { decodeHeader } from "../x402/encoding.ts";
import type { MppChallenge } from "./challenge.ts";

const DEFAULT_WINDOW_SECONDS = 300;
/** A seller may name the header for its credential, but not one that means something else. */
const CREDENTIAL_HEADER = /^(?:x-)?(?:payment-)?authorization$|^(?:x-)?payment-credential$/i;

/** Method `evm`, intent `charge`, by an EIP-3009 authorization. */
export function readMppOffer(raw: MppChallenge, realm: Realm): Offer {
  const request = decodeHeader(raw.request);
  const details = isObject(request) && isObject(request.methodDetails) ? request.methodDetails : {};
  const id = Number.isSafeInteger(details.chainId) ? `eip155:${details.chainId}` : undefined;
  const label = { scheme: `mpp ${raw.method ?? ""} ${raw.intent ?? ""}`.trim(), network: id };
  const no = (obstacle: Obstacle["obstacle"], why: string): Offer => ({ payable: false, obstacle, why, raw: label });

  if (raw.method !== "evm") return no("method", `its MPP method is ${shown(raw.method)}, and Purser pays "evm" only`);
  if (raw.intent !== "charge")
    return no("scheme", `its MPP intent is ${shown(raw.intent)}, and Purser pays a single "charge" only`);
  if (!raw.id || !raw.realm || !isObject(request) || !id)
    return no("malformed", "it lacks an id, a realm or a request that names a chain");
  if (raw.header !== undefined && !CREDENTIAL_HEADER.test(raw.header))
    return no("method", `it wants the payment in the header ${shown(raw.header)}`);

  const network = findNetwork(id);
  if (network?.family !== "evm") return no("network", `Purser does not pay on ${shown(id)}`);
  if (network.realm !== realm) return no("realm", otherRealm(network));
  const { currency, recipient, amount } = request;
  if (typeof currency !== "string" || !sameAddress(currency, network.usdc.address))
    return no("asset", `the asset ${shown(currency)} is not USDC on ${network.name}`);
  const { credentialTypes, splits } = details;
  if (!Array.isArray(credentialTypes) || !credentialTypes.includes("authorization") || network.usdc.permit2Only)
    return no("method", "it does not take an EIP-3009 authorization");
  if (splits && !(Array.isArray(splits) && splits.length === 0))
    return no("method", "it splits the payment among several payees");

  const payTo = typeof recipient === "string" ? recipient.trim() : "";
  const badPayee = whyNotPayee(payTo, network);
  if (badPayee) return no("payee", `the recipient ${shown(recipient)} ${badPayee}`);
  const units = wholeUnits(amount);
  if (!units)
    return no("amount", `the amount ${shown(amount)} is not a whole number of USDC's smallest unit above zero`);

  const left =
    raw.expires === undefined ? DEFAULT_WINDOW_SECONDS : Math.floor((Date.parse(raw.expires) - Date.now()) / SECOND);
  if (!(left >= 1))
    return no("window", `it expires at ${shown(raw.expires)}, which is past by this machine's clock, or is not a time`);
  const validForSeconds = Math.min(left, MAX_WINDOW_SECONDS);
  return {
    payable: true,
    protocol: "mpp",
    terms: { network, payTo, amount: { units, asset: network.usdc.asset }, validForSeconds },
    raw,
  };
}
