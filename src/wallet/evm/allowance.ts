import { PERMIT2_ADDRESS } from "@x402/evm";
import { type Address, encodeFunctionData, type Hex } from "viem";
import { getCode, readContract } from "viem/actions";
import { accept, type Result, refuse } from "../../core/errors.ts";
import { formatMoney, type Money } from "../../core/money.ts";
import type { EvmNetwork } from "../../core/networks.ts";
import { within } from "../../core/waiting.ts";
import type { Account } from "../account.ts";
import { PATIENCE_MS } from "../balances.ts";
import type { EvmAccount } from "./account.ts";
import type { Ask } from "./rpc.ts";
import { transact } from "./transact.ts";
import { USDC_ABI } from "./usdc-abi.ts";

/** How much of an owner's USDC Permit2 may still move, on one network. */
export interface Allowance {
  of(owner: string): Promise<Result<Money>>;
  /** Refuses only if the chain says soon that it is too low. */
  covers(amount: Money, owner: string): Promise<Result<undefined>>;
  hasPermit2(): Promise<Result<boolean>>;
  /** Broadcasts the approval, with `account` paying the gas, and returns its transaction. */
  set(amount: Money, account: Account): Promise<Result<string>>;
  outcomeOf(transaction: string): Promise<Result<"set" | "reverted" | "pending">>;
}

export function allowanceOn(network: EvmNetwork, ask: Ask): Allowance {
  const { address, asset } = network.usdc;

  const of = (owner: string): Promise<Result<Money>> =>
    ask(async (client) => {
      const args = [owner as Address, PERMIT2_ADDRESS] as const;
      return { asset, units: await readContract(client, { address, abi: USDC_ABI, functionName: "allowance", args }) };
    });

  return {
    of,
    covers: async (amount, owner) => {
      const allowed = await within(PATIENCE_MS, of(owner));
      if (!allowed?.ok || allowed.value.units >= amount.units) return accept(undefined);
      return refuse("insufficient_funds", {
        message: `This needs ${formatMoney(amount)} USDC through Permit2, and the wallet allows it ${formatMoney(allowed.value)} on ${network.name}.`,
        next: `Ask the owner to run \`purser wallet allow AMOUNT --network ${network.name}\`, which costs a little ${network.coin} for gas.`,
      });
    },
    hasPermit2: () => ask(async (client) => (await getCode(client, { address: PERMIT2_ADDRESS })) !== undefined),
    set: ({ units }, account: EvmAccount) => {
      const data = encodeFunctionData({ abi: USDC_ABI, functionName: "approve", args: [PERMIT2_ADDRESS, units] });
      return ask((client) => transact(client, network, account, data));
    },
    outcomeOf: (transaction) =>
      ask(async (client) => {
        const receipt = await client.request({ method: "eth_getTransactionReceipt", params: [transaction as Hex] });
        if (!receipt) return "pending";
        return Number(receipt.status) === 1 ? "set" : "reverted";
      }),
  };
}
