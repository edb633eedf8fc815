import { EVM_NETWORKS } from "./evm-networks.ts";
import { type Asset, USDC } from "./money.ts";
import type { Family, Network, Realm, SolanaNetwork, StellarNetwork } from "./network.ts";
import { nearest } from "./text.ts";

export * from "./network.ts";

export const [BASE, BASE_SEPOLIA] = EVM_NETWORKS;

const STELLAR_USDC: Asset = { code: "USDC", decimals: 7 };

export const STELLAR: StellarNetwork = {
  family: "stellar",
  name: "stellar",
  id: "stellar:pubnet",
  title: "Stellar",
  realm: "main",
  coin: "XLM",
  publicRpcUrl: "https://mainnet.sorobanrpc.com",
  passphrase: "Public Global Stellar Network ; September 2015",
  usdc: {
    address: "CCW67TSZV3SSS2HXMBQ5JFGCKJNXKZM7UQUWUZPUTHXSTZLEO7SJMI75",
    issuer: "GA5ZSEJYB37JRC5AVCIA5MOP4RHTM335X2KGX3IHOJAPP5RE34K4KZVN",
    asset: STELLAR_USDC,
  },
};

export const STELLAR_TESTNET: StellarNetwork = {
  family: "stellar",
  name: "stellar-testnet",
  id: "stellar:testnet",
  title: "Stellar Testnet",
  realm: "test",
  coin: "XLM",
  publicRpcUrl: "https://soroban-testnet.stellar.org",
  passphrase: "Test SDF Network ; September 2015",
  usdc: {
    address: "CBIELTK6YBZJU5UP2WWQEUCYKLPU6AUNZ2BQ4WWFEIE3USCIHMXQDAMA",
    issuer: "GBBD47IF6LWK7P7MDEVSCWR7DPUWV3NY3DTQEVFL4NAT4AQH3ZLLFLA5",
    asset: STELLAR_USDC,
  },
};

export const SOLANA: SolanaNetwork = {
  family: "solana",
  name: "solana",
  id: "solana:5eykt4UsFv8P8NJdTREpY1vzqKqZKvdp",
  title: "Solana",
  realm: "main",
  coin: "SOL",
  publicRpcUrl: "https://api.mainnet-beta.solana.com",
  usdc: { address: "EPjFWdd5AufqSSqeM2qN1xzybapC8G4wEGGkZwyTDt1v", asset: USDC },
};

export const SOLANA_DEVNET: SolanaNetwork = {
  family: "solana",
  name: "solana-devnet",
  id: "solana:EtWTRABZaYq6iMfeYKouRu166VU2xqa1",
  title: "Solana Devnet",
  realm: "test",
  coin: "SOL",
  publicRpcUrl: "https://api.devnet.solana.com",
  usdc: { address: "4zMMC9srt5Ri5X14GAgXhaHii3GnPAEERYPJgZJDncDU", asset: USDC },
};

export const NETWORKS: readonly Network[] = [...EVM_NETWORKS, STELLAR, STELLAR_TESTNET, SOLANA, SOLANA_DEVNET];

const USUAL: Record<Family, Record<Realm, Network>> = {
  evm: { main: BASE, test: BASE_SEPOLIA },
  stellar: { main: STELLAR, test: STELLAR_TESTNET },
  solana: { main: SOLANA, test: SOLANA_DEVNET },
};

const BY_SPELLING = new Map(
  NETWORKS.flatMap((network) => [[network.name, network] as const, [network.id.toLowerCase(), network] as const]),
);

/** By name or CAIP-2 id, in any letter case, with a space or an underscore for the dash. */
export function findNetwork(spelling: string): Network | undefined {
  return BY_SPELLING.get(
    spelling
      .trim()
      .toLowerCase()
      .replace(/[\s_]+/g, "-"),
  );
}

/** Where a key of this family is taken to be used, for a wallet that prefers that network. */
export function homeNetwork(family: Family, preferred: Network): Network {
  return preferred.family === family ? preferred : USUAL[family][preferred.realm];
}

/** For a name that `findNetwork` does not know. */
export function suggestNetworks(spelling: string): string {
  const { name } = nearest(
    spelling.toLowerCase(),
    NETWORKS.map((network) => network.name),
  );
  const usual = Object.values(USUAL).flatMap(({ main, test }) => [main.name, test.name]);
  return `Did you mean ${name}? The usual ones are ${usual.join(", ")}.`;
}
