import { type Address, type Client, type Hex, keccak256 } from "viem";
import { estimateFeesPerGas, getTransactionCount, sendRawTransaction } from "viem/actions";
import type { EvmNetwork } from "../../core/networks.ts";
import type { EvmAccount } from "./account.ts";

/** A transfer by authorization to a new holder takes about 105,000. What is not used is not charged. */
export const SETTLEMENT_GAS = 150_000n;

/** Broadcasts a call to USDC, with `account` paying the gas, and returns its hash. */
export async function transact(client: Client, network: EvmNetwork, account: EvmAccount, data: Hex): Promise<Hex> {
  const [from, to] = [account.address as Address, network.usdc.address];
  // A call that would revert is refused here for nothing. On the chain it would cost gas, at every retry.
  await client.request({ method: "eth_call", params: [{ from, to, data }, "pending"] });
  const serializedTransaction = await account.signTransaction({
    chainId: network.chainId,
    to,
    data,
    gas: SETTLEMENT_GAS,
    nonce: await getTransactionCount(client, { address: from, blockTag: "pending" }),
    ...(await estimateFeesPerGas(client, { chain: null })),
  });
  await sendRawTransaction(client, { serializedTransaction });
  return keccak256(serializedTransaction);
}
