import { ExactEvmScheme } from "@x402/evm/exact/client";
import { UptoEvmScheme } from "@x402/evm/upto/client";
import type { Hex } from "viem";
import type { EvmNetwork } from "../../core/networks.ts";
import type { Authorization, Signed, Terms } from "../account.ts";
import { secretsOf } from "./eip3009.ts";
import type { TypedDataSigner } from "./typed-data.ts";

const X402_VERSION = 2;

export interface SignedPermit extends Signed {
  permit2: true;
}

type Permit = { signature: Hex; permit2Authorization: { nonce: string; deadline: string } };

/**
 * The official client names x402's own proxy as the spender. It is shown nothing of the seller's but the checked
 * terms: given a gas-sponsoring extension, it would go on to sign an approval.
 */
export async function authorizeByPermit2(signer: TypedDataSigner, terms: Terms<EvmNetwork>): Promise<Authorization> {
  const { network, ceiling } = terms;
  const client = ceiling ? new UptoEvmScheme(signer) : new ExactEvmScheme(signer);
  const created = await client.createPaymentPayload(X402_VERSION, {
    scheme: client.scheme,
    network: network.id,
    asset: network.usdc.address,
    amount: terms.amount.units.toString(),
    payTo: terms.payTo,
    maxTimeoutSeconds: terms.validForSeconds,
    extra: { assetTransferMethod: "permit2", facilitatorAddress: terms.permit2?.facilitator },
  });
  const payload = created.payload as Permit;
  const { nonce, deadline } = payload.permit2Authorization;
  // Unlike EIP-3009's end, Permit2's deadline is itself still valid.
  const signed: SignedPermit = {
    payer: signer.address,
    nonce,
    validBefore: Number(deadline) + 1,
    ceiling,
    permit2: true,
  };
  return { payload, signed, secrets: secretsOf(payload.signature) };
}
