import { randomBytes } from "node:crypto";
import { bytesToHex, getAddress, type Hex } from "viem";
import { SECOND } from "../../core/clock.ts";
import type { EvmNetwork } from "../../core/networks.ts";
import type { Authorization, Terms } from "../account.ts";
import { AUTHORIZATION, domainOf, type Eip3009, type TypedDataSigner } from "./typed-data.ts";

/** It is valid from the start of time, so that a fast local clock cannot delay it. */
export async function authorizeByEip3009(
  signer: TypedDataSigner,
  terms: Terms<EvmNetwork>,
): Promise<Authorization<Eip3009>> {
  const now = Math.floor(Date.now() / SECOND);
  const validBefore = now + terms.validForSeconds;
  const authorization = {
    from: signer.address,
    to: getAddress(terms.payTo),
    value: terms.amount.units.toString(),
    validAfter: "0",
    validBefore: String(validBefore),
    nonce: terms.nonce ?? bytesToHex(randomBytes(32)),
  };
  const signature = await signer.signTypedData({
    domain: domainOf(terms.network),
    types: AUTHORIZATION,
    primaryType: "TransferWithAuthorization",
    message: authorization,
  });
  return {
    payload: { authorization, signature },
    signed: { payer: signer.address, nonce: authorization.nonce, validBefore, ...(terms.nonce && { derivedAt: now }) },
    secrets: secretsOf(signature),
  };
}

/** Its r and its s. */
export function secretsOf(signature: Hex): string[] {
  return [signature.slice(2, 66), signature.slice(66, 130)];
}
