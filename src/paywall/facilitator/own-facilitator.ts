import type { FacilitatorClient } from "@x402/core/server";
import type { FacilitatorEvmSigner } from "@x402/evm";
import { accept, type Result } from "../../core/errors.ts";
import type { EvmNetwork } from "../../core/networks.ts";
import type { Context } from "../../purchase/purser.ts";
import { facilitatorSigner } from "../../wallet/evm/facilitator-signer.ts";
import { usdcFacilitator } from "./usdc-facilitator.ts";

/** Settles with this wallet's EVM key paying the gas. */
export async function ownFacilitator(
  { wallet, settings, http }: Context,
  networks: readonly EvmNetwork[],
): Promise<Result<FacilitatorClient>> {
  const signers = new Map<EvmNetwork, FacilitatorEvmSigner>();
  for (const network of networks) {
    const account = await wallet.payer(network);
    if (!account.ok) return account;
    signers.set(network, facilitatorSigner(network, settings.rpcUrl(network), http, account.value));
  }
  return accept(usdcFacilitator(signers));
}
