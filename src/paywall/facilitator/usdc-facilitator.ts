import { x402Facilitator } from "@x402/core/facilitator";
import type { FacilitatorClient } from "@x402/core/server";
import type { PaymentPayload, PaymentRequirements, SupportedResponse } from "@x402/core/types";
import type { FacilitatorEvmSigner } from "@x402/evm";
import { ExactEvmScheme } from "@x402/evm/exact/facilitator";
import { ExactEvmSchemeV1 } from "@x402/evm/exact/v1/facilitator";
import { NETWORKS as V1_NETWORKS } from "@x402/evm/v1";
import { isObject } from "../../core/json.ts";
import { type EvmNetwork, findNetwork } from "../../core/networks.ts";
import { sameAddress } from "../../wallet/addresses.ts";

/** The official classes, for `exact` in v2 and v1, and for USDC alone: any other contract could spend our gas as it liked. */
export function usdcFacilitator(signers: ReadonlyMap<EvmNetwork, FacilitatorEvmSigner>): FacilitatorClient {
  const official = new x402Facilitator();
  for (const [{ id, name }, signer] of signers) {
    official.register(id, new ExactEvmScheme(signer));
    if (V1_NETWORKS.includes(name)) official.registerV1(name as typeof id, new ExactEvmSchemeV1(signer));
  }
  const settling = new Map<string, Promise<unknown>>();

  function whyNot({ network: named, asset }: PaymentRequirements): string | undefined {
    const network = findNetwork(named);
    if (network?.family !== "evm" || !signers.has(network)) return "unsupported_network";
    return sameAddress(asset, network.usdc.address) ? undefined : "unsupported_asset";
  }

  return {
    getSupported: async () => official.getSupported() as SupportedResponse,
    verify: async (payment, requirements) => {
      const invalidReason = whyNot(requirements);
      return invalidReason ? { isValid: false, invalidReason } : official.verify(payment, requirements);
    },
    settle: async (payment, requirements) => {
      const name = nameOf(payment);
      // The second of two would pass every check, since the first is not mined yet, and then revert at our cost.
      const first = settling.get(name);
      const errorReason = whyNot(requirements) ?? (first && "duplicate_settlement");
      if (errorReason) {
        // Whoever is refused asks the chain next, and should find the outcome there.
        await first?.catch(() => {});
        return { success: false, errorReason, transaction: "", network: requirements.network };
      }
      const settled = official.settle(payment, requirements).finally(() => settling.delete(name));
      settling.set(name, settled);
      return settled;
    },
  };
}

function nameOf({ payload }: PaymentPayload): string {
  const signed = payload.authorization ?? payload.permit2Authorization;
  return JSON.stringify(isObject(signed) ? [signed.from, signed.nonce] : payload).toLowerCase();
}
