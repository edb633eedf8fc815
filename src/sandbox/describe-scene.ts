import { type ListingView, searchView } from "../bazaar/search-view.ts";
import { isObject, type JsonObject } from "../core/json.ts";
import { oneLine } from "../core/text.ts";
import type { Scene } from "./scene.ts";

const MAX_TARGET_LENGTH = 60;

export function describeScene({ title, tool, args, result, expected, actual }: Scene, number: number): string[] {
  const target = String(args.query ?? args.url ?? args.cardToken ?? args.payTo ?? args.voucher ?? args.id ?? "");
  const call = `> ${tool} ${oneLine(target, MAX_TARGET_LENGTH)}`.trimEnd();
  const surprise = expected === actual ? [] : [`WRONG: this should have been ${expected}`];
  return [`${number}. ${title}`, ...[call, ...describeResult(tool, result), ...surprise].map((line) => `   ${line}`)];
}

function describeResult(tool: string, result: JsonObject): string[] {
  const { error, payment, body } = result;
  if (isObject(error)) return [`${error.code}: ${error.message}`];
  if (tool === "search_bazaar") return searchView.parse(result).results.map(describeListing);
  if (tool === "sync_queue") return [describeSync(result)];
  if (!isObject(payment)) return [`price ${result.price} USDC, would pay: ${result.wouldPay}`];

  const money = `${payment.amount} ${payment.currency}, ${payment.status}`;
  if (result.accepted) return [`queued ${money}, with a proof of ${result.proofBytes} bytes`];
  const left = result.remainingToday ? `; ${result.remainingToday} left today` : "";
  return [JSON.stringify(body) ?? "no answer", `${result.retry ? "the same payment of" : "paid"} ${money}${left}`];
}

function describeListing({ url, price, description }: ListingView): string {
  return `${new URL(url).pathname} for ${price} USDC: ${description}`;
}

function describeSync({ uploaded, failed, remaining }: JsonObject): string {
  return uploaded || failed || remaining
    ? `${uploaded} settled, ${failed} failed, ${remaining} left in the queue`
    : "the queue is empty: the server has already synced by itself";
}
