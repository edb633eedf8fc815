import { type Address, type Client, encodeFunctionData } from "viem";
import {
  estimateFeesPerGas,
  getBalance,
  getBlock,
  getTransactionCount,
  readContract,
  sendRawTransaction,
} from "viem/actions";
import { SECOND } from "../../core/clock.ts";
import type { Network } from "../../core/networks.ts";
import type { Http } from "../../net/http-client.ts";
import type { Account, Authorization } from "../account.ts";
import type { Chain } from "../chain.ts";
import { judgeAuthorization } from "./evidence.ts";
import { rpcFor } from "./rpc.ts";
import { USDC_ABI } from "./usdc-abi.ts";

/** A transfer by authorization to a new holder takes about 105,000. What is not used is not charged. */
const SETTLEMENT_GAS = 150_000n;

export function evmChain(network: Network, rpcUrl: URL, http: Http): Chain {
  const ask = rpcFor(network, rpcUrl, http);
  const { address: token, asset } = network.usdc;

  return {
    balanceOf: (address) =>
      ask(async (client) => {
        const args = [address as Address] as const;
        return {
          asset,
          units: await readContract(client, { address: token, abi: USDC_ABI, functionName: "balanceOf", args }),
        };
      }),
    time: () => ask(async (client) => Number((await getBlock(client)).timestamp) * SECOND),
    judge: (signed) => ask((client) => judgeAuthorization(client, token, signed)),
    canPayGas: (address) =>
      ask(async (client) => {
        const { maxFeePerGas } = await estimateFeesPerGas(client, { chain: null });
        return (await getBalance(client, { address: address as Address })) >= SETTLEMENT_GAS * maxFeePerGas;
      }),
    submit: (authorization, account) => ask((client) => settle(client, network, authorization, account)),
  };
}

async function settle(client: Client, network: Network, { payload }: Authorization, account: Account): Promise<void> {
  const { from, to, value, validAfter, validBefore, nonce } = payload.authorization;
  const serializedTransaction = await account.signTransaction({
    chainId: network.chainId,
    to: network.usdc.address,
    data: encodeFunctionData({
      abi: USDC_ABI,
      functionName: "transferWithAuthorization",
      args: [from, to, BigInt(value), BigInt(validAfter), BigInt(validBefore), nonce, payload.signature],
    }),
    gas: SETTLEMENT_GAS,
    nonce: await getTransactionCount(client, { address: account.address as Address, blockTag: "pending" }),
    ...(await estimateFeesPerGas(client, { chain: null })),
  });
  await sendRawTransaction(client, { serializedTransaction });
}
