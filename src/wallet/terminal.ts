import {
  createCipheriv,
  createDecipheriv,
  createPrivateKey,
  createPublicKey,
  hkdfSync,
  type KeyObject,
  randomBytes,
  sign,
} from "node:crypto";

/** What turns 32 bytes into an Ed25519 key in PKCS #8. */
const ED25519_PREFIX = Buffer.from("302e020100300506032b657004220420", "hex");
const CIPHER = "aes-256-gcm";
const IV_BYTES = 12;
const TAG_BYTES = 16;

/**
 * The keys that come from one home's terminal secret. Each terminal that shares the home has a signing key of its
 * own, and any process there can sync for all of them. How they are derived is part of the stored format.
 */
export class Terminal {
  /** This process's terminal. */
  readonly id: string;
  readonly #secret: Uint8Array;
  readonly #sealingKey: Buffer;
  readonly #signers = new Map<string, { key: KeyObject; publicKey: string }>();

  constructor(id: string, secret: Uint8Array) {
    this.id = id;
    this.#secret = secret;
    this.#sealingKey = this.#derive("seal");
  }

  /** The raw Ed25519 key, in base64url. */
  publicKey(terminalId = this.id): string {
    return this.#signer(terminalId).publicKey;
  }

  sign(message: Uint8Array): string {
    return sign(null, message, this.#signer(this.id).key).toString("base64url");
  }

  /** `about` names the row, so that a sealed value cannot be moved to another. */
  seal(secret: string, about: string): string {
    const iv = randomBytes(IV_BYTES);
    const cipher = createCipheriv(CIPHER, this.#sealingKey, iv).setAAD(Buffer.from(about));
    const data = Buffer.concat([cipher.update(secret, "utf8"), cipher.final()]);
    return Buffer.concat([iv, cipher.getAuthTag(), data]).toString("base64");
  }

  /** Undefined if it was sealed with another secret, or was changed. */
  unseal(sealed: string, about: string): string | undefined {
    const bytes = Buffer.from(sealed, "base64");
    try {
      const decipher = createDecipheriv(CIPHER, this.#sealingKey, bytes.subarray(0, IV_BYTES), {
        authTagLength: TAG_BYTES,
      });
      decipher.setAAD(Buffer.from(about)).setAuthTag(bytes.subarray(IV_BYTES, IV_BYTES + TAG_BYTES));
      return Buffer.concat([decipher.update(bytes.subarray(IV_BYTES + TAG_BYTES)), decipher.final()]).toString();
    } catch {
      return undefined;
    }
  }

  #signer(terminalId: string): { key: KeyObject; publicKey: string } {
    const known = this.#signers.get(terminalId);
    if (known) return known;
    const der = Buffer.concat([ED25519_PREFIX, this.#derive(`sign ${terminalId}`)]);
    const key = createPrivateKey({ key: der, format: "der", type: "pkcs8" });
    const signer = { key, publicKey: String(createPublicKey(key).export({ format: "jwk" }).x) };
    this.#signers.set(terminalId, signer);
    return signer;
  }

  #derive(purpose: string): Buffer {
    return Buffer.from(hkdfSync("sha256", this.#secret, "", `purser terminal ${purpose}`, 32));
  }
}
