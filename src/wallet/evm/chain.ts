import { type Address, encodeFunctionData, type Hex } from "viem";
import { estimateFeesPerGas, getBalance, getBlock, readContract } from "viem/actions";
import { SECOND } from "../../core/clock.ts";
import { accept, type Result, refuse } from "../../core/errors.ts";
import type { EvmNetwork } from "../../core/networks.ts";
import { lazily } from "../../core/waiting.ts";
import type { Http } from "../../net/http-client.ts";
import type { Authorization } from "../account.ts";
import type { Chain } from "../chain.ts";
import type { EvmAccount } from "./account.ts";
import type { Allowance } from "./allowance.ts";
import { judgeAuthorization } from "./evidence.ts";
import { LogSearch } from "./log-search.ts";
import { withoutEip3009 } from "./permit2-only.ts";
import { evmRpc } from "./rpc.ts";
import { SETTLEMENT_GAS, transact } from "./transact.ts";
import type { Eip3009 } from "./typed-data.ts";
import { USDC_ABI } from "./usdc-abi.ts";

export interface EvmChain extends Chain {
  allowance(): Promise<Allowance>;
}

export function evmChain(network: EvmNetwork, rpcUrl: URL, http: Http): EvmChain {
  const ask = evmRpc(network, rpcUrl, http);
  const { address: token, asset } = network.usdc;
  const logs = new LogSearch(token, network.blockSeconds);
  const allowance = lazily(async () => (await import("./allowance.ts")).allowanceOn(network, ask));
  const permits = lazily(async () => new (await import("./permit2-evidence.ts")).Permit2Evidence(network));
  const send = (account: EvmAccount, data: Hex): Promise<Result<void>> =>
    ask(async (client) => {
      await transact(client, network, account, data);
    });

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
    allowance,
    prepare: async (terms, payer) => {
      if (!terms.permit2) {
        return network.usdc.permit2Only ? refuse("no_payable_offer", withoutEip3009(network)) : accept(undefined);
      }
      // The signing code is loaded now, so that it is not loaded under the ledger's lock.
      const [covered] = await Promise.all([(await allowance()).covers(terms.amount, payer), import("./permit2.ts")]);
      return covered;
    },
    judge: async (signed, expected) => {
      if (!("permit2" in signed)) return ask((client) => judgeAuthorization(client, { token, logs }, signed, expected));
      const evidence = await permits();
      return ask((client) => evidence.judge(client, signed, expected));
    },
    outflows: async (address, since) => (await import("./outflows.ts")).evmOutflows(ask, network, address, since),
    canPayGas: (address) =>
      ask(async (client) => {
        const { maxFeePerGas } = await estimateFeesPerGas(client, { chain: null });
        return (await getBalance(client, { address: address as Address })) >= SETTLEMENT_GAS * maxFeePerGas;
      }),
    submit: (authorization: Authorization<Eip3009>, account: EvmAccount) => send(account, settlement(authorization)),
    cancel: ({ nonce }, account: EvmAccount) => {
      const args = [account.address as Address, nonce as Hex, account.signCancellation(network, nonce)] as const;
      const data = encodeFunctionData({ abi: USDC_ABI, functionName: "cancelAuthorization", args });
      return send(account, data);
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
