import type { Family, Network } from "../core/networks.ts";
import { lazily } from "../core/waiting.ts";
import type { Http } from "../net/http-client.ts";
import type { Keyring } from "./account.ts";
import type { Chain } from "./chain.ts";

// Each family's code is loaded on its first use.

export const KEYRINGS: Record<Family, () => Promise<Keyring>> = {
  evm: lazily(async () => (await import("./evm/account.ts")).EVM_KEYRING),
  stellar: lazily(async () => (await import("./stellar/account.ts")).STELLAR_KEYRING),
  solana: lazily(async () => (await import("./solana/account.ts")).SOLANA_KEYRING),
};

export async function connectChain(network: Network, rpcUrl: URL, http: Http): Promise<Chain> {
  switch (network.family) {
    case "evm":
      return (await import("./evm/chain.ts")).evmChain(network, rpcUrl, http);
    case "stellar":
      return (await import("./stellar/chain.ts")).stellarChain(network, rpcUrl, http);
    case "solana":
      return (await import("./solana/chain.ts")).solanaChain(network, rpcUrl, http);
  }
}
