import {
  x402ExactPermit2ProxyABI,
  x402ExactPermit2ProxyAddress,
  x402UptoPermit2ProxyABI,
  x402UptoPermit2ProxyAddress,
} from "@x402/evm";
import { type Address, type Client, decodeFunctionData, type Hex, isAddressEqual } from "viem";
import type { Signed } from "../account.ts";

const PROXIES = [
  { address: x402ExactPermit2ProxyAddress, abi: x402ExactPermit2ProxyABI },
  { address: x402UptoPermit2ProxyAddress, abi: x402UptoPermit2ProxyABI },
] as const;

/**
 * What a transaction's input says of a permit. Only a call straight to a proxy or to USDC is proof: any other contract
 * can be handed one nonce and spend another.
 */
export type Bearing = "settles it" | "settles another" | "mentions it" | "unclear";

/** For a transaction that moved the payer's USDC, and so did not revert. */
export async function bearingOf(client: Client, hash: Hex, token: Address, signed: Signed): Promise<Bearing> {
  const transaction = await client.request({ method: "eth_getTransactionByHash", params: [hash] });
  if (!transaction) throw new Error("the RPC lacks the transaction whose log it has just shown");
  const { to, input } = transaction;
  const nonce = BigInt(signed.nonce);
  if (to && isAddressEqual(to, token)) return "settles another";

  const proxy = PROXIES.find(({ address }) => to && isAddressEqual(to, address));
  if (!proxy) return input.toLowerCase().includes(nonce.toString(16).padStart(64, "0")) ? "mentions it" : "unclear";
  // Each way to settle takes one permit, the only argument that has a nonce.
  const args: readonly unknown[] = decodeFunctionData({ abi: proxy.abi, data: input }).args ?? [];
  const isOurs = args.some((arg) => typeof arg === "object" && arg !== null && "nonce" in arg && arg.nonce === nonce);
  const isPayers = args.some((arg) => typeof arg === "string" && arg.toLowerCase() === signed.payer.toLowerCase());
  return isOurs && isPayers ? "settles it" : "settles another";
}
