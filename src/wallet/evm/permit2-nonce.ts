import { PERMIT2_ADDRESS } from "@x402/evm";
import { type Address, type Client, decodeAbiParameters, parseAbi, toEventSelector } from "viem";
import { readContract } from "viem/actions";
import type { Signed } from "../account.ts";
import { topicOf } from "./log-search.ts";
import type { Filter, Log } from "./log-walk.ts";

const PERMIT2_ABI = parseAbi([
  "function nonceBitmap(address owner, uint256 word) view returns (uint256)",
  "event UnorderedNonceInvalidation(address indexed owner, uint256 word, uint256 mask)",
]);

/** Permit2 keeps a nonce as one bit in a word of 256. */
function placeOf({ nonce }: Signed): { word: bigint; bit: bigint } {
  return { word: BigInt(nonce) >> 8n, bit: 1n << (BigInt(nonce) & 0xffn) };
}

/** True of a used nonce and of an invalidated one alike. */
export async function isSpentAt(client: Client, signed: Signed, blockNumber: bigint): Promise<boolean> {
  const { word, bit } = placeOf(signed);
  const bitmap = await readContract(client, {
    address: PERMIT2_ADDRESS,
    abi: PERMIT2_ABI,
    functionName: "nonceBitmap",
    args: [signed.payer as Address, word],
    blockNumber,
  });
  return (bitmap & bit) !== 0n;
}

export function invalidationsBy({ payer }: Signed): Filter {
  return { address: PERMIT2_ADDRESS, topics: [toEventSelector(PERMIT2_ABI[1]), topicOf(payer)] };
}

export function invalidates({ data }: Log, signed: Signed): boolean {
  const [word, mask] = decodeAbiParameters([{ type: "uint256" }, { type: "uint256" }], data);
  const place = placeOf(signed);
  return word === place.word && (mask & place.bit) !== 0n;
}
