import type { Address } from "viem";
import { readContract } from "viem/actions";
import { SECOND } from "../core/clock.ts";
import { type Money, usdc } from "../core/money.ts";
import { BASE_SEPOLIA, type EvmNetwork } from "../core/networks.ts";
import { USDC_ABI } from "../wallet/evm/usdc-abi.ts";
import { startAnvil } from "./anvil.ts";
import { type ChainClient, chainClient, cheat, transact } from "./chain-client.ts";
import { deployUsdc, mintCall } from "./deploy-usdc.ts";

/** As on Base. Without empty blocks the chain's clock would stand still, and nothing would expire. */
const BLOCK_TIME_MS = 2 * SECOND;

export interface LocalChain {
  network: EvmNetwork;
  rpcUrl: string;
  client: ChainClient;
  mint(address: string, amount: Money): Promise<void>;
  balanceOf(address: string): Promise<Money>;
  stop(): Promise<void>;
}

/** A chain on loopback that has the network's id, and real USDC at its real address. */
export async function startLocalChain(network: EvmNetwork = BASE_SEPOLIA): Promise<LocalChain> {
  const anvil = await startAnvil(network.chainId);
  const client = chainClient(network, anvil.url);
  await deployUsdc(client, network);
  // A missed block is made up for by the next.
  const miner = setInterval(() => cheat(client, "evm_mine").catch(() => {}), BLOCK_TIME_MS);
  const token = network.usdc.address;

  return {
    network,
    rpcUrl: anvil.url,
    client,
    mint: async (address, amount) => {
      await transact(client, token, mintCall(address as Address, amount.units));
    },
    balanceOf: async (address) =>
      usdc(
        await readContract(client, {
          address: token,
          abi: USDC_ABI,
          functionName: "balanceOf",
          args: [address as Address],
        }),
      ),
    stop: () => {
      clearInterval(miner);
      return anvil.stop();
    },
  };
}
