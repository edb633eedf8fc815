import { isObject } from "../../core/json.ts";
import { findNetwork } from "../../core/networks.ts";
import type { HeaderMap } from "../../net/message.ts";
import { decodeHeader } from "./encoding.ts";

/**
 * The transaction that a receipt gives for this payment, if the headers hold one that says it settled.
 * A receipt that says "failed" is no evidence: the seller still has the signature.
 */
export function settledIn(headers: HeaderMap, paid: { network?: string; payer?: string }): string | undefined {
  const receipt = decodeHeader(headers["payment-response"]) ?? decodeHeader(headers["x-payment-response"]);
  if (!isObject(receipt) || receipt.success !== true) return undefined;

  const { network, payer } = receipt;
  if (typeof network === "string" && network && findNetwork(network)?.id !== paid.network) return undefined;
  if (typeof payer === "string" && payer && payer.toLowerCase() !== paid.payer?.toLowerCase()) return undefined;
  const transaction = receipt.transaction ?? receipt.txHash;
  return typeof transaction === "string" && /^0x[0-9a-f]{64}$/i.test(transaction)
    ? transaction.toLowerCase()
    : undefined;
}
