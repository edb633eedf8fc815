import type { JsonObject } from "../../core/json.ts";
import type { EvmNetwork } from "../../core/networks.ts";
import { sameAddress, whyNotPayee } from "../../wallet/addresses.ts";
import { type Manner, type Obstacle, shown } from "../offer.ts";

/** Only to recognise an offer that names them. What is signed comes from @x402/evm, which is too heavy to load here. */
const PERMIT2 = "0x000000000022D473030F116dDEE9F6B43aC78BA3";
const PROXIES = {
  exact: "0x402085c248EeA27D92E8b30b2C58ed07f9E20001",
  upto: "0x4020A4f3b7b90ccA423B9fabCc0CE57C6C240002",
};

/** A seller that wants another kind of signature would refuse ours, and could still spend it. */
export function evmManner(scheme: "exact" | "upto", extra: JsonObject, network: EvmNetwork): Manner | Obstacle {
  const { assetTransferMethod: stated, verifyingContract: contract, facilitatorAddress, spender } = extra;
  const no = (why: string): Obstacle => ({ obstacle: "method", why });
  const methods = scheme === "upto" || network.usdc.permit2Only ? ["permit2"] : ["eip3009", "permit2"];
  const method = stated ? methods.find((each) => each === textOf(stated).toLowerCase()) : methods[0];
  if (!method) {
    return no(`it wants the transfer made by ${shown(stated)}, and here Purser signs by ${methods.join(" or ")} only`);
  }

  const contracts = method === "permit2" ? [network.usdc.address, PERMIT2] : [network.usdc.address];
  if (contract && !contracts.some((known) => sameAddress(textOf(contract), known)))
    return no(`it wants a signature for the contract ${shown(contract)}, not for USDC`);
  if (method === "eip3009") return {};

  if (spender && !sameAddress(textOf(spender), PROXIES[scheme]))
    return no(`it wants ${shown(spender)} as the spender, and Purser permits only x402's own proxy`);
  if (scheme === "exact") return { permit2: {} };

  const facilitator = textOf(facilitatorAddress);
  const unfit = whyNotPayee(facilitator, network);
  if (unfit) return no(`"upto" needs a facilitator, and facilitatorAddress ${shown(facilitatorAddress)} ${unfit}`);
  return { ceiling: true, permit2: { facilitator } };
}

function textOf(value: unknown): string {
  return typeof value === "string" ? value.trim() : "";
}
