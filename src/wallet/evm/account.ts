import { randomBytes } from "node:crypto";
import { ExactEvmScheme } from "@x402/evm/exact/client";
import * as secp256k1 from "tiny-secp256k1";
import {
  bytesToHex,
  type Hex,
  hexToBytes,
  keccak256,
  type Signature,
  serializeSignature,
  serializeTransaction,
} from "viem";
import { publicKeyToAddress } from "viem/utils";
import type { Account, Authorization, Terms } from "../account.ts";
import { CANCELLATION, domainOf, typedDataDigest } from "./typed-data.ts";

export type ParsedKey = { ok: true; key: Hex } | { ok: false; why: string };

/** Reads a key as it is pasted: with or without 0x, in any case, wrapped over lines. Never quotes it back. */
export function parseEvmKey(typed: string): ParsedKey {
  if (typed.trim().split(/\s+/).length >= 12) return { ok: false, why: "looks like a recovery phrase, not a key" };
  const digits = typed.replace(/\s|\\[nr]/g, "").replace(/^0x/i, "");
  if (/^[0-9a-f]{40}$/i.test(digits)) return { ok: false, why: "is an address, not a private key" };
  if (!/^[0-9a-f]{64}$/i.test(digits)) return { ok: false, why: "is not a private key of 64 hexadecimal digits" };
  const key: Hex = `0x${digits.toLowerCase()}`;
  return secp256k1.isPrivate(hexToBytes(key)) ? { ok: true, key } : { ok: false, why: "is not a valid private key" };
}

export function newEvmKey(): Hex {
  const bytes = randomBytes(32);
  return secp256k1.isPrivate(bytes) ? bytesToHex(bytes) : newEvmKey();
}

export function evmAccount(key: Hex): Account {
  const secret = hexToBytes(key);
  const address = publicKeyToAddress(bytesToHex(secp256k1.pointFromScalar(secret, false) as Uint8Array));

  // libsecp256k1 is several times as fast as viem's own curve code, and signing happens under the ledger's lock.
  function sign(digest: Hex): Signature {
    const { signature, recoveryId } = secp256k1.signRecoverable(hexToBytes(digest), secret);
    return { r: bytesToHex(signature.slice(0, 32)), s: bytesToHex(signature.slice(32)), yParity: recoveryId };
  }

  const scheme = new ExactEvmScheme({
    address,
    signTypedData: async (typed) => serializeSignature(sign(typedDataDigest(typed))),
  });

  return {
    address,
    authorize: async (terms) => {
      const created = await scheme.createPaymentPayload(2, requirementsFor(terms));
      const payload = created.payload as Authorization["payload"];
      const { nonce, validBefore } = payload.authorization;
      return { payload, signed: { payer: address, nonce, validBefore: Number(validBefore) } };
    },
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

/** The terms as x402 spells them, with the token and its domain from our own table. */
export function requirementsFor(terms: Terms): Parameters<ExactEvmScheme["createPaymentPayload"]>[1] {
  return {
    scheme: "exact",
    network: terms.network.id,
    asset: terms.network.usdc.address,
    amount: terms.amount.units.toString(),
    payTo: terms.payTo,
    maxTimeoutSeconds: terms.validForSeconds,
    extra: { ...terms.network.usdc.domain },
  };
}
