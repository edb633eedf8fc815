import { isObject, type JsonObject } from "../../core/json.ts";
import { findNetwork } from "../../core/networks.ts";
import type { HeaderMap } from "../../net/message.ts";
import { readTransaction, sameAddress } from "../../wallet/addresses.ts";
import { decodeHeader } from "./encoding.ts";

const MAX_SIGNED_RECEIPT_LENGTH = 8000;

/** A seller's word that a payment settled. */
export interface Receipt {
  transaction?: string;
  /** The `offer-receipt` extension's, as it came. */
  signed?: JsonObject;
}

export interface Paid {
  /** CAIP-2. */
  network?: string;
  payer?: string;
}

export function receiptIn(headers: HeaderMap, paid: Paid): Receipt | undefined {
  return readReceipt(decodeHeader(headers["payment-response"]) ?? decodeHeader(headers["x-payment-response"]), paid);
}

/** Only one that is about this payment and says it settled. "Failed" is no evidence: the seller still has the signature. */
export function readReceipt(receipt: unknown, paid: Paid): Receipt | undefined {
  const own = findNetwork(paid.network ?? "");
  if (!own || !isObject(receipt) || receipt.success !== true) return undefined;

  const { network, payer } = receipt;
  if (typeof network === "string" && network && findNetwork(network) !== own) return undefined;
  if (typeof payer === "string" && payer && !sameAddress(payer, paid.payer ?? "")) return undefined;
  return { transaction: readTransaction(receipt.transaction ?? receipt.txHash, own), signed: signedIn(receipt) };
}

function signedIn({ extensions }: JsonObject): JsonObject | undefined {
  const signed = ["offer-receipt", "info", "receipt"].reduce(
    (value, name) => (isObject(value) ? value[name] : undefined),
    extensions,
  );
  return isObject(signed) && JSON.stringify(signed).length <= MAX_SIGNED_RECEIPT_LENGTH ? signed : undefined;
}
