import type { Network } from "../core/networks.ts";

export function howToFund(address: string, network: Network): string {
  return network.realm === "test"
    ? `Get free test USDC on ${network.title} at https://faucet.circle.com and send it to ${address}. Paying needs no ETH.`
    : `Send USDC on ${network.title}, and on no other network, to ${address}. Paying needs no ETH.`;
}
