import { createPrivateKey, createPublicKey, randomBytes, sign } from "node:crypto";
import { SECOND } from "../../core/clock.ts";
import type { StellarNetwork } from "../../core/networks.ts";
import type { Account, Head, Keyring, ParsedKey, Terms } from "../account.ts";
import { lifeWithin } from "./life.ts";
import { StrKey } from "./strkey.ts";

const SEED_BYTES = 32;
/** What PKCS #8 puts before an Ed25519 seed. */
const PKCS8_PREFIX = Buffer.from("302e020100300506032b657004220420", "hex");

export interface StellarAccount extends Account {
  /** Signs the hash of a transaction, or of an authorization entry. */
  signHash(hash: Uint8Array): Uint8Array;
}

export const STELLAR_KEYRING: Keyring = {
  parse: parseSecret,
  generate: () => StrKey.encodeEd25519SecretSeed(randomBytes(SEED_BYTES)),
  account: stellarAccount,
};

/** Reads a secret as it is pasted: in any case, wrapped over lines. Never quotes it back. */
function parseSecret(typed: string): ParsedKey {
  const key = typed.replace(/\s|\\[nr]/g, "").toUpperCase();
  if (StrKey.isValidEd25519SecretSeed(key)) return { ok: true, key };
  if (typed.trim().split(/\s+/).length >= 12) return { ok: false, why: "looks like a recovery phrase, not a secret" };
  if (/^(?:[GC][A-Z2-7]{55}|M[A-Z2-7]{68})$/.test(key))
    return { ok: false, why: "is an address, not a secret, which starts with S" };
  if (/^S[A-Z0-9]{55}$/.test(key)) return { ok: false, why: "fails its checksum, so it has a typo" };
  return { ok: false, why: "is not a Stellar secret of 56 characters that starts with S" };
}

function stellarAccount(secret: string): StellarAccount {
  const der = Buffer.concat([PKCS8_PREFIX, StrKey.decodeEd25519SecretSeed(secret)]);
  const key = createPrivateKey({ key: der, format: "der", type: "pkcs8" });
  const { x = "" } = createPublicKey(key).export({ format: "jwk" });

  const account: StellarAccount = {
    address: StrKey.encodeEd25519PublicKey(Buffer.from(x, "base64url")),
    signHash: (hash) => sign(null, hash, key),
    authorize: async (terms: Terms<StellarNetwork>, head?: Head) => {
      if (!head) throw new Error("a Stellar authorization needs the newest ledger");
      const life = lifeWithin(terms.validForSeconds, head, Math.floor(Date.now() / SECOND));
      return (await import("./authorization.ts")).authorizeTransfer(account, terms, life);
    },
  };
  return account;
}
