import type { ClientEvmSigner } from "@x402/evm";
import * as secp256k1 from "tiny-secp256k1";
import {
  bytesToHex,
  concat,
  domainSeparator,
  type Hex,
  hashStruct,
  hexToBytes,
  keccak256,
  numberToHex,
  stringToBytes,
  type TypedData,
} from "viem";
import { publicKeyToAddress } from "viem/utils";
import type { EvmNetwork } from "../../core/networks.ts";

export interface Eip3009 {
  signature: Hex;
  authorization: Record<"from" | "to" | "nonce", Hex> & Record<"value" | "validAfter" | "validBefore", string>;
}

/** Importing this from @x402/evm would load its Permit2 code for every payer. */
export const AUTHORIZATION = {
  TransferWithAuthorization: [
    { name: "from", type: "address" },
    { name: "to", type: "address" },
    { name: "value", type: "uint256" },
    { name: "validAfter", type: "uint256" },
    { name: "validBefore", type: "uint256" },
    { name: "nonce", type: "bytes32" },
  ],
};

export const CANCELLATION = {
  CancelAuthorization: [
    { name: "authorizer", type: "address" },
    { name: "nonce", type: "bytes32" },
  ],
};

export function domainOf({ usdc, chainId }: EvmNetwork): Record<string, unknown> {
  return { ...usdc.domain, chainId, verifyingContract: usdc.address };
}

/** Whether its payer signed this, in the one form that USDC takes: a low s, and a v of 27 or 28. */
export function isSignedByPayer(network: EvmNetwork, { authorization, signature }: Eip3009): boolean {
  const bytes = hexToBytes(signature);
  const recoveryId = bytes.length === 65 ? Number(bytes[64]) - 27 : -1;
  if (recoveryId !== 0 && recoveryId !== 1) return false;
  const typed = {
    domain: domainOf(network),
    types: AUTHORIZATION,
    primaryType: "TransferWithAuthorization",
    message: authorization,
  };
  const [digest, rs] = [hexToBytes(typedDataDigest(typed)), bytes.subarray(0, 64)];
  try {
    const key = secp256k1.recover(digest, rs, recoveryId, false);
    return (
      key !== null &&
      secp256k1.verify(digest, key, rs, true) &&
      publicKeyToAddress(bytesToHex(key)) === authorization.from
    );
  } catch {
    return false;
  }
}

const separators = new Map<string, Hex>();
const AUTHORIZATION_TYPE_HASH = keccak256(
  stringToBytes(
    `TransferWithAuthorization(${AUTHORIZATION.TransferWithAuthorization.map(({ type, name }) => `${type} ${name}`).join()})`,
  ),
);

export function typedDataDigest({
  domain,
  types,
  primaryType,
  message,
}: Parameters<ClientEvmSigner["signTypedData"]>[0]): Hex {
  const name = JSON.stringify(domain);
  const separator = separators.get(name) ?? domainSeparator({ domain });
  separators.set(name, separator);
  const struct =
    types === AUTHORIZATION
      ? hashAuthorization(message)
      : hashStruct({ data: message, primaryType, types: types as TypedData });
  return keccak256(concat(["0x1901", separator, struct]));
}

/** Every field is one word. viem's general encoder takes longer than the signature does, under the ledger's lock. */
function hashAuthorization(message: Record<string, unknown>): Hex {
  const words = AUTHORIZATION.TransferWithAuthorization.map(({ name }) =>
    numberToHex(BigInt(String(message[name])), { size: 32 }).slice(2),
  );
  return keccak256(Buffer.from(AUTHORIZATION_TYPE_HASH.slice(2) + words.join(""), "hex"));
}

export type TypedDataSigner = Pick<ClientEvmSigner, "address" | "signTypedData">;
