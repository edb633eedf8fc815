import { createHash } from "node:crypto";
import { holdsCardNumber } from "../core/card-number.ts";
import { findCurrency } from "../core/currencies.ts";
import { accept, type ErrorCode, type Refusal, type Result, refuse } from "../core/errors.ts";
import { type Money, parseMoney } from "../core/money.ts";
import { uploadSchema } from "../protocols/hub.ts";
import { provenStatement } from "../protocols/verify-proof.ts";
import { fingerprintOf, MAX_METADATA_BYTES, type Statement, signedBytes } from "../spending/statement.ts";
import type { Sender } from "./terminals.ts";

export interface Proven {
  statement: unknown;
  proof: string;
}

export interface Checked {
  statement: Statement;
  proof: string;
  digest: string;
  money: Money;
}

export interface CheckedUpload extends Checked {
  cardToken: string;
}

/** Every check that needs no database. */
export function checkUpload(item: unknown, sender: Sender): Result<CheckedUpload> {
  const upload = uploadSchema.safeParse(item).data;
  if (!upload) return reject("invalid_input", "The item is not of the form { statement, proof, cardToken }.");
  const checked = checkStatement(upload, sender);
  if (!checked.ok) return checked;
  const { cardToken } = upload;
  if (holdsCardNumber(cardToken)) return reject("card_number_refused", "cardToken holds a card number.");
  if (fingerprintOf(cardToken) !== checked.value.statement.party) {
    return reject("bad_proof", "cardToken is not the card that the statement names.");
  }
  return accept({ cardToken, ...checked.value });
}

export function checkStatement({ statement: claimed, proof }: Proven, sender: Sender): Result<Checked> {
  const statement = provenStatement(claimed, proof, sender.publicKey);
  if (!statement)
    return reject("bad_proof", "The proof is not this terminal's signature over a well-formed statement.");
  if (statement.terminalId !== sender.id) return reject("bad_proof", "The statement names another terminal.");
  if (statement.kind !== "card" || statement.direction !== "in") {
    return reject("invalid_input", "The hub takes only card payments to the merchant.");
  }
  if (Buffer.byteLength(JSON.stringify(statement.metadata ?? {})) > MAX_METADATA_BYTES) {
    return reject("too_large", `metadata is over ${MAX_METADATA_BYTES} bytes.`);
  }
  if ([statement.transactionId, statement.customerId, statement.metadata].some(holdsCardNumber)) {
    return reject("card_number_refused", "transactionId, customerId or metadata holds a card number.");
  }
  const money = moneyOf(statement);
  if (!money.ok) return money;
  const digest = createHash("sha256").update(signedBytes(statement)).digest("hex");
  return accept({ statement, proof, digest, money: money.value });
}

export function moneyOf({ amount, currency }: Pick<Statement, "amount" | "currency">): Result<Money> {
  const asset = findCurrency(currency);
  if (!asset) return reject("invalid_input", `${currency} is not a currency that cards are charged in.`);
  const parsed = parseMoney(amount, asset, []);
  if (!parsed.ok) return reject("invalid_input", `The amount ${parsed.why}.`);
  return parsed.money.units > 0n ? accept(parsed.money) : reject("invalid_input", "The amount is zero.");
}

export function reject(code: ErrorCode, message: string): Refusal {
  return refuse(code, { message, next: "Nothing was charged for this item. Take the payment again." });
}
