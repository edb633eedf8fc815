import { isObject } from "../../core/json.ts";
import type { HeaderMap } from "../../net/message.ts";
import { decodeHeader } from "../x402/encoding.ts";
import { type Paid, type Receipt, readReceipt } from "../x402/receipt.ts";

export function mppReceiptIn(headers: HeaderMap, paid: Paid): Receipt | undefined {
  const receipt = decodeHeader(headers["payment-receipt"]);
  if (!isObject(receipt) || receipt.method !== "evm") return undefined;
  return readReceipt({ success: receipt.status === "success", transaction: receipt.reference }, paid);
}
