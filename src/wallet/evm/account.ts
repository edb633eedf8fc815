import { randomBytes } from "node:crypto";
import * as secp256k1 from "tiny-secp256k1";
import {
  bytesToHex,
  type Hex,
  hashMessage,
  hexToBytes,
  keccak256,
  type Signature,
  serializeSignature,
  serializeTransaction,
} from "viem";
import { publicKeyToAddress } from "viem/utils";
import type { EvmNetwork } from "../../core/networks.ts";
import type { Account, Authorization, Keyring, ParsedKey, Terms } from "../account.ts";
import { authorizeByEip3009 } from "./eip3009.ts";
import { CANCELLATION, domainOf, type TypedDataSigner, typedDataDigest } from "./typed-data.ts";

export interface EvmAccount extends Account {
  /** The signature that cancels one of this account's authorizations. */
  signCancellation(network: EvmNetwork, nonce: string): Hex;
  /** Signs a transaction for which this account pays the gas. */
  signTransaction(transaction: UnsignedTransaction): Promise<Hex>;
}

export interface UnsignedTransaction {
  chainId: number;
  nonce: number;
  to: Hex;
  data: Hex;
  gas: bigint;
  maxFeePerGas: bigint;
  maxPriorityFeePerGas: bigint;
}

export const EVM_KEYRING: Keyring = {
  parse: parseEvmKey,
  generate: newEvmKey,
  account: (key) => evmAccount(key as Hex),
};

/** Reads a key as it is pasted: with or without 0x, in any case, wrapped over lines. Never quotes it back. */
function parseEvmKey(typed: string): ParsedKey {
  if (typed.trim().split(/\s+/).length >= 12) return { ok: false, why: "looks like a recovery phrase, not a key" };
  const digits = typed.replace(/\s|\\[nr]/g, "").replace(/^0x/i, "");
  if (/^[0-9a-f]{40}$/i.test(digits)) return { ok: false, why: "is an address, not a private key" };
  if (!/^[0-9a-f]{64}$/i.test(digits)) return { ok: false, why: "is not a private key of 64 hexadecimal digits" };
  const key: Hex = `0x${digits.toLowerCase()}`;
  return secp256k1.isPrivate(hexToBytes(key)) ? { ok: true, key } : { ok: false, why: "is not a valid private key" };
}

function newEvmKey(): Hex {
  const bytes = randomBytes(32);
  return secp256k1.isPrivate(bytes) ? bytesToHex(bytes) : newEvmKey();
}

function evmAccount(key: Hex): EvmAccount {
  const secret = hexToBytes(key);
  const address = publicKeyToAddress(bytesToHex(secp256k1.pointFromScalar(secret, false) as Uint8Array));

  // libsecp256k1 is several times as fast as viem's own curve code, and signing happens under the ledger's lock.
  function sign(digest: Hex): Signature {
    const { signature, recoveryId } = secp256k1.signRecoverable(hexToBytes(digest), secret);
    return { r: bytesToHex(signature.slice(0, 32)), s: bytesToHex(signature.slice(32)), yParity: recoveryId };
  }

  const signer: TypedDataSigner = {
    address,
    signTypedData: async (typed) => serializeSignature(sign(typedDataDigest(typed))),
  };

  return {
    address,
    authorize: async (terms: Terms<EvmNetwork>): Promise<Authorization> =>
      terms.permit2
        ? (await import("./permit2.ts")).authorizeByPermit2(signer, terms)
        : authorizeByEip3009(signer, terms),
    signIn: async (message) => serializeSignature(sign(hashMessage(message))),
    signCancellation: (network, nonce) => {
      const message = { authorizer: address, nonce };
      return serializeSignature(
        sign(
          typedDataDigest({
            domain: domainOf(network),
            types: CANCELLATION,
            primaryType: "CancelAuthorization",
            message,
          }),
        ),
      );
    },
    signTransaction: async (unsigned) => {
      const transaction = { ...unsigned, type: "eip1559" } as const;
      return serializeTransaction(transaction, sign(keccak256(serializeTransaction(transaction))));
    },
  };
}
