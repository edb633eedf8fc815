import { createHash } from "node:crypto";
import * as z from "zod";
import { PLAIN_NAME } from "../config/settings.ts";
import { canonicalJson } from "../core/json.ts";

export const PAYMENT_METHODS = [
  "chip",
  "contactless",
  "nfc",
  "qr",
  "magstripe",
  "manual",
  "applepay",
  "googlepay",
  "samsungpay",
] as const;

export const MAX_METADATA_BYTES = 8192;

const name = z.string().regex(PLAIN_NAME);
/** A database would cut text at a NUL, or refuse it, and would change half a surrogate pair. */
export const storedText = z
  .string()
  .min(1)
  .max(255)
  .regex(/^[^\p{Cc}\p{Cs}]*$/u);

/** All that a terminal says about a payment that it accepted offline. A proof is its signature over this. */
export const statementSchema = z.strictObject({
  version: z.literal(1),
  kind: z.enum(["card", "voucher", "call"]),
  direction: z.enum(["in", "out"]),
  transactionId: storedText,
  merchantId: name,
  siteId: name,
  terminalId: name,
  /** The other side: a card's fingerprint, a voucher's payer or payee, or the hash of a deferred request. */
  party: storedText,
  amount: z.string().regex(/^\d{1,14}(?:\.\d{1,7})?$/),
  currency: z.string().regex(/^[A-Z]{3,4}$/),
  /** Rises with every payment of a terminal, though not by one. */
  counter: z.int().min(0),
  nonce: storedText,
  nullifier: storedText,
  createdAt: z.iso.datetime(),
  expiresAt: z.iso.datetime(),
  network: storedText.optional(),
  paymentMethod: z.enum(PAYMENT_METHODS).optional(),
  customerId: storedText.optional(),
  metadata: z.record(z.string(), z.unknown()).optional(),
});

export type Statement = z.infer<typeof statementSchema>;

// These three layouts are part of the format, and the manual gives them so that others can check a proof.

export function signedBytes(statement: Statement): Buffer {
  return Buffer.from(`purser proof 1\n${canonicalJson(statement)}`);
}

export function nullifierOf(statement: Omit<Statement, "nullifier">): string {
  const { party, merchantId, siteId, terminalId, amount, currency, counter, nonce } = statement;
  return sha256(
    JSON.stringify(["purser nullifier 1", party, merchantId, siteId, terminalId, amount, currency, counter, nonce]),
  );
}

/** The same at every terminal, so that the hub can see one card across them. */
export function fingerprintOf(cardToken: string): string {
  return sha256(`purser card 1\n${cardToken}`);
}

function sha256(content: string): string {
  return createHash("sha256").update(content).digest("hex");
}
