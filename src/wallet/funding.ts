import type { Network } from "../core/networks.ts";

export function howToFund(address: string, network: Network): string {
  const send = howToSendUsdc(address, network);
  return network.coin === "USDC" ? send : `${send} ${aboutCoins(network)}`;
}

export function howToOpenStellarAccount(address: string, network: Network): string {
  const open =
    network.realm === "test"
      ? `Open https://friendbot.stellar.org/?addr=${address}, which creates it with free XLM.`
      : `Send 2 XLM to ${address}, which creates it.`;
  return `${open} Then run \`purser wallet trustline\`. ${howToSendUsdc(address, network)}`;
}

function howToSendUsdc(address: string, { realm, title }: Network): string {
  return realm === "test"
    ? `Get free test USDC on ${title} at https://faucet.circle.com and send it to ${address}.`
    : `Send USDC on ${title}, and on no other network, to ${address}.`;
}

function aboutCoins({ family, realm, coin }: Network): string {
  if (family !== "stellar") return `Paying needs no ${coin}.`;
  const coins = realm === "test" ? "free XLM from https://friendbot.stellar.org" : "2 XLM";
  return `A new Stellar account first needs ${coins}, and then a USDC trustline, which \`purser wallet trustline\` adds.`;
}
