import { createPrivateKey, createPublicKey, type KeyObject, randomBytes, sign } from "node:crypto";
import { base58 } from "@scure/base";
import { parseJson } from "../../core/json.ts";
import type { SolanaNetwork } from "../../core/networks.ts";
import type { Account, Keyring, ParsedKey, Terms } from "../account.ts";
import type { SolanaHead } from "./transaction.ts";

/** A key is its secret seed and then its address. */
const SEED_BYTES = 32;
const KEY_BYTES = 64;
const BASE58_KEY = /^[1-9A-HJ-NP-Za-km-z]{32,88}$/;
/** What PKCS #8 puts before an Ed25519 seed (RFC 8410). */
const PKCS8_PREFIX = Buffer.from("302e020100300506032b657004220420", "hex");

export const SOLANA_KEYRING: Keyring = {
  parse: parseSolanaKey,
  generate: newSolanaKey,
  account: solanaAccount,
};

/** Reads base58, as wallets export it, or the list that solana-keygen writes. Never quotes it back. */
function parseSolanaKey(typed: string): ParsedKey {
  const no = (why: string): ParsedKey => ({ ok: false, why });
  if (/^(?:\p{L}+\s+){11,}\p{L}+$/u.test(typed.trim())) return no("looks like a recovery phrase, not a key");
  const text = typed.replace(/\s|\\[nr]/g, "");
  if (/^(?:0x)?[0-9a-f]{64}$/i.test(text)) return no("looks like an EVM key, not a Solana key");
  if (/^S[A-Z2-7]{55}$/.test(text)) return no("looks like a Stellar secret, not a Solana key");
  if (/^(?:0x[0-9a-fA-F]{40}|G[A-Z2-7]{55})$/.test(text)) return no("is an address, not a private key");

  const bytes = BASE58_KEY.test(text) ? base58.decode(text) : listedBytes(text);
  if (bytes?.length === SEED_BYTES) return no("is an address or half of a key, not a private key of 64 bytes");
  if (bytes?.length !== KEY_BYTES) return no("is not a private key of 64 bytes, in base58 or as a list of numbers");
  return publicHalf(secretOf(bytes)).equals(bytes.subarray(SEED_BYTES))
    ? { ok: true, key: base58.encode(bytes) }
    : no("has a typo: its public half does not belong to its secret half");
}

function listedBytes(text: string): Uint8Array | undefined {
  const list = parseJson(text);
  const fits = Array.isArray(list) && list.every((item) => Number.isInteger(item) && item >= 0 && item <= 255);
  return fits ? Uint8Array.from(list) : undefined;
}

function newSolanaKey(): string {
  const seed = randomBytes(SEED_BYTES);
  return base58.encode(Buffer.concat([seed, publicHalf(secretOf(seed))]));
}

function secretOf(key: Uint8Array): KeyObject {
  const der = Buffer.concat([PKCS8_PREFIX, key.subarray(0, SEED_BYTES)]);
  return createPrivateKey({ key: der, format: "der", type: "pkcs8" });
}

function publicHalf(secret: KeyObject): Buffer {
  return Buffer.from(createPublicKey(secret).export({ format: "jwk" }).x ?? "", "base64url");
}

function solanaAccount(key: string): Account {
  const secret = secretOf(base58.decode(key));
  const address = base58.encode(publicHalf(secret));
  const signer = { address, sign: (message: Uint8Array): Uint8Array => sign(null, message, secret) };

  return {
    address,
    authorize: async (terms: Terms<SolanaNetwork>, head?: SolanaHead) => {
      if (!head) throw new Error("a Solana payment needs a recent blockhash");
      return (await import("./transaction.ts")).signTransfer(signer, terms, head);
    },
    signIn: async (message) => base58.encode(signer.sign(Buffer.from(message))),
  };
}
