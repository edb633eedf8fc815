import type { Network } from "../core/networks.ts";

export function howToFund(address: string, network: Network): string {
  const send =
    network.realm === "test"
      ? `Get free test USDC on ${network.title} at https://faucet.circle.com and send it to ${address}.`
      : `Send USDC on ${network.title}, and on no other network, to ${address}.`;
  if (network.family !== "stellar") return network.coin === "USDC" ? send : `${send} Paying needs no ${network.coin}.`;
  const coins = network.realm === "test" ? "free XLM from https://friendbot.stellar.org" : "2 XLM";
  return `A new Stellar account first needs ${coins}, and then a USDC trustline, which \`purser wallet trustline\` adds. ${send}`;
}
