import { createCipheriv, createDecipheriv, randomBytes, scrypt } from "node:crypto";
import * as z from "zod";

/** 128 MB and about half a second for each guess. The numbers are part of the format. */
const SCRYPT = { N: 2 ** 17, r: 8, p: 1, maxmem: 256 * 1024 * 1024 };
const SCHEME = "scrypt-17-8-1+aes-256-gcm";
const TAG = { authTagLength: 16 };

export const sealedSchema = z.object({
  scheme: z.literal(SCHEME),
  salt: z.base64(),
  iv: z.base64(),
  tag: z.base64(),
  data: z.base64(),
});

export type Sealed = z.infer<typeof sealedSchema>;

export async function seal(secret: string, passphrase: string): Promise<Sealed> {
  const salt = randomBytes(16);
  const iv = randomBytes(12);
  const cipher = createCipheriv("aes-256-gcm", await deriveKey(passphrase, salt), iv, TAG);
  const data = Buffer.concat([cipher.update(secret, "utf8"), cipher.final()]);
  return {
    scheme: SCHEME,
    salt: salt.toString("base64"),
    iv: iv.toString("base64"),
    tag: cipher.getAuthTag().toString("base64"),
    data: data.toString("base64"),
  };
}

/** Undefined for a wrong passphrase or changed data: the cipher cannot tell which. */
export async function unseal(sealed: Sealed, passphrase: string): Promise<string | undefined> {
  const key = await deriveKey(passphrase, Buffer.from(sealed.salt, "base64"));
  try {
    const decipher = createDecipheriv("aes-256-gcm", key, Buffer.from(sealed.iv, "base64"), TAG);
    decipher.setAuthTag(Buffer.from(sealed.tag, "base64"));
    return Buffer.concat([decipher.update(sealed.data, "base64"), decipher.final()]).toString();
  } catch {
    return undefined;
  }
}

function deriveKey(passphrase: string, salt: Buffer): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    // Keyboards compose "é" in two ways.
    scrypt(passphrase.normalize("NFC"), salt, 32, SCRYPT, (error, key) => (error ? reject(error) : resolve(key)));
  });
}
