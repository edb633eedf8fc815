import { findNetwork, type Network } from "../core/networks.ts";
import type { Accounts } from "./wallet.ts";

export const MODES = ["READ_ONLY", "STELLAR_ONLY", "EVM_ONLY", "SOLANA_ONLY", "FULL"] as const;

/** In the words of `@402md/mcp`, which has no Solana: a Solana key shows only where there is no other. */
export function modeOf(accounts: Accounts): (typeof MODES)[number] {
  if (accounts.has("evm")) return accounts.has("stellar") ? "FULL" : "EVM_ONLY";
  if (accounts.has("stellar")) return "STELLAR_ONLY";
  return accounts.has("solana") ? "SOLANA_ONLY" : "READ_ONLY";
}

/** With no key yet, the wallet is taken to get one for its preferred network. */
export function paysOn(name: string, preferred: Network, accounts: Accounts): boolean {
  const network = findNetwork(name);
  if (network?.realm !== preferred.realm) return false;
  return accounts.size > 0 ? accounts.has(network.family) : network.family === preferred.family;
}
