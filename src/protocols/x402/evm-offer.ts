import type { JsonObject } from "../../core/json.ts";
import type { EvmNetwork } from "../../core/networks.ts";
import { sameAddress } from "../../wallet/addresses.ts";
import { type Manner, type Obstacle, shown } from "../offer.ts";

/** A seller that wants another kind of signature would refuse ours, and could still spend it. */
export function evmManner(scheme: "exact" | "upto", extra: JsonObject, network: EvmNetwork): Manner | Obstacle {
  const { assetTransferMethod: method, verifyingContract: contract } = extra;
  if (scheme === "upto") return { obstacle: "scheme", why: 'the scheme is "upto"' };
  if (network.usdc.permit2Only || (method && (typeof method !== "string" || method.toLowerCase() !== "eip3009"))) {
    return {
      obstacle: "method",
      why: `it wants the transfer made by ${shown(method)}, and Purser signs EIP-3009 only`,
    };
  }
  if (contract && !(typeof contract === "string" && sameAddress(contract.trim(), network.usdc.address)))
    return { obstacle: "method", why: `it wants a signature for the contract ${shown(contract)}, not for USDC` };
  return {};
}
