import { type Address, type Client, encodeFunctionData, type Hex } from "viem";
import {
  estimateFeesPerGas,
  getBalance,
  getBlock,
  getTransactionCount,
  readContract,
  sendRawTransaction,
} from "viem/actions";
import { SECOND } from "../../core/clock.ts";
import { accept } from "../../core/errors.ts";
import type { EvmNetwork } from "../../core/networks.ts";
import type { Http } from "../../net/http-client.ts";
import type { Authorization } from "../account.ts";
import type { Chain } from "../chain.ts";
import type { EvmAccount } from "./account.ts";
import { judgeAuthorization } from "./evidence.ts";
import { LogSearch } from "./log-search.ts";
import { evmRpc } from "./rpc.ts";
import type { Eip3009 } from "./typed-data.ts";
import { USDC_ABI } from "./usdc-abi.ts";

/** A transfer by authorization to a new holder takes about 105,000. What is not used is not charged. */
const SETTLEMENT_GAS = 150_000n;

export function evmChain(network: EvmNetwork, rpcUrl: URL, http: Http): Chain {
  const ask = evmRpc(network, rpcUrl, http);
  const { address: token, asset } = network.usdc;
  const logs = new LogSearch(token, network.blockSeconds);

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
    prepare: async () => accept(undefined),
    judge: (signed, expected) => ask((client) => judgeAuthorization(client, { token, logs }, signed, expected)),
    canPayGas: (address) =>
      ask(async (client) => {
        const { maxFeePerGas } = await estimateFeesPerGas(client, { chain: null });
        return (await getBalance(client, { address: address as Address })) >= SETTLEMENT_GAS * maxFeePerGas;
      }),
    submit: (authorization: Authorization<Eip3009>, account: EvmAccount) =>
      ask((client) => transact(client, network, account, settlement(authorization))),
    cancel: ({ nonce }, account: EvmAccount) => {
      const args = [account.address as Address, nonce as Hex, account.signCancellation(network, nonce)] as const;
      const data = encodeFunctionData({ abi: USDC_ABI, functionName: "cancelAuthorization", args });
      return ask((client) => transact(client, network, account, data));
    },
  };
}

function settlement({ payload }: Authorization<Eip3009>): Hex {
  const { from, to, value, validAfter, validBefore, nonce } = payload.authorization;
  return encodeFunctionData({
    abi: USDC_ABI,
    functionName: "transferWithAuthorization",
    args: [from, to, BigInt(value), BigInt(validAfter), BigInt(validBefore), nonce, payload.signature],
  });
}

async function transact(client: Client, network: EvmNetwork, account: EvmAccount, data: Hex): Promise<void> {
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
}
