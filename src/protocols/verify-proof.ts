import { createPublicKey, type KeyObject, verify } from "node:crypto";
import { nestsTooDeeply } from "../core/json.ts";
import { nullifierOf, type Statement, signedBytes, statementSchema } from "../spending/statement.ts";

/** Undefined unless the text is a raw Ed25519 key in base64url. */
export function readPublicKey(text: string): KeyObject | undefined {
  if (!isBase64Url(text, 32)) return undefined;
  return createPublicKey({ key: { kty: "OKP", crv: "Ed25519", x: text }, format: "jwk" });
}

/** The statement, if it is well formed, its nullifier is its own, and `proof` is this key's signature over it. */
export function provenStatement(claimed: unknown, proof: string, publicKey: KeyObject): Statement | undefined {
  if (nestsTooDeeply(claimed) || !statementSchema.safeParse(claimed).success || !isBase64Url(proof, 64))
    return undefined;
  // The value as it came is what was signed. Parsing would drop a key such as __proto__ from the metadata.
  const statement = claimed as Statement;
  const signed = verify(null, signedBytes(statement), publicKey, Buffer.from(proof, "base64url"));
  return signed && nullifierOf(statement) === statement.nullifier ? statement : undefined;
}

/** In its one spelling: the decoder alone ignores stray characters and the last one's spare bits. */
function isBase64Url(text: string, length: number): boolean {
  const bytes = Buffer.from(text, "base64url");
  return bytes.length === length && bytes.toString("base64url") === text;
}
