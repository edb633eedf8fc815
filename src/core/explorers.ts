import type { Network } from "./network.ts";

// `{}` stands for "tx/<id>" or "address/<address>". The EVM hosts are those of viem's chain definitions.
const EXPLORERS: Readonly<Record<string, string>> = {
  base: "https://basescan.org/{}",
  "base-sepolia": "https://sepolia.basescan.org/{}",
  ethereum: "https://etherscan.io/{}",
  polygon: "https://polygonscan.com/{}",
  "polygon-amoy": "https://amoy.polygonscan.com/{}",
  avalanche: "https://snowtrace.io/{}",
  "avalanche-fuji": "https://testnet.snowtrace.io/{}",
  arbitrum: "https://arbiscan.io/{}",
  "arbitrum-sepolia": "https://sepolia.arbiscan.io/{}",
  monad: "https://monadscan.com/{}",
  "monad-testnet": "https://testnet.monadexplorer.com/{}",
  sei: "https://seiscan.io/{}",
  "sei-testnet": "https://testnet.seiscan.io/{}",
  celo: "https://celoscan.io/{}",
  "celo-sepolia": "https://celo-sepolia.blockscout.com/{}",
  xdc: "https://xdcscan.com/{}",
  "xdc-apothem": "https://testnet.xdcscan.com/{}",
  arc: "https://explorer.arc.io/{}",
  "arc-testnet": "https://explorer.testnet.arc.io/{}",
  peaq: "https://peaq.subscan.io/{}",
  igra: "https://explorer.igralabs.com/{}",
  stellar: "https://stellar.expert/explorer/public/{}",
  "stellar-testnet": "https://stellar.expert/explorer/testnet/{}",
  solana: "https://explorer.solana.com/{}",
  "solana-devnet": "https://explorer.solana.com/{}?cluster=devnet",
};

/** A seller's receipt names the transaction, so only letters and digits may reach a link. */
const PLAIN_ID = /^[0-9A-Za-z]{32,128}$/;

export function transactionLink(network: Network, id: string): string | undefined {
  return link(network, "tx", id);
}

export function addressLink(network: Network, address: string): string | undefined {
  return link(network, network.family === "stellar" ? "account" : "address", address);
}

function link({ name }: Network, kind: string, id: string): string | undefined {
  return PLAIN_ID.test(id) ? EXPLORERS[name]?.replace("{}", `${kind}/${id}`) : undefined;
}
