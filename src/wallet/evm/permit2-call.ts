import {
  x402ExactPermit2ProxyABI,
  x402ExactPermit2ProxyAddress,
  x402UptoPermit2ProxyABI,
  x402UptoPermit2ProxyAddress,
} from "@x402/evm";
import { type Abi, type Address, type Client, decodeFunctionData, type Hex, isAddressEqual } from "viem";
import { isObject } from "../../core/json.ts";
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
  const call = proxy && permitIn(proxy.abi, input);
  if (call && isAddressEqual(call.owner, signed.payer as Address))
    return call.nonce === nonce ? "settles it" : "settles another";
  // Someone else's permit runs that one's own token, which is another contract like any other.
  return input.toLowerCase().includes(nonce.toString(16).padStart(64, "0")) ? "mentions it" : "unclear";
}

/** Each way to settle takes one permit and its owner. Any other argument is the caller's to fill. */
function permitIn(abi: Abi, data: Hex): { owner: Address; nonce: bigint } | undefined {
  const { functionName, args = [] } = decodeFunctionData({ abi, data });
  const item = abi.find((each) => each.type === "function" && each.name === functionName);
  const inputs = item?.type === "function" ? item.inputs : [];
  const [owner, permit] = ["owner", "permit"].map((wanted) => args[inputs.findIndex(({ name }) => name === wanted)]);
  if (typeof owner !== "string" || !isObject(permit) || typeof permit.nonce !== "bigint") return undefined;
  return { owner: owner as Address, nonce: permit.nonce };
}
