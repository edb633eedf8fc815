import { type Asset, USDC } from "./money.ts";

/** Real money or play money. Nothing is ever signed across the two, and each has its own totals. */
export const REALMS = ["main", "test"] as const;
export type Realm = (typeof REALMS)[number];

export interface Network {
  readonly name: string;
  /** CAIP-2. */
  readonly id: `${string}:${string}`;
  readonly title: string;
  readonly realm: Realm;
  readonly chainId: number;
  readonly publicRpcUrl: string;
  /** What Purser signs for comes from here, never from a seller. */
  readonly usdc: {
    readonly address: `0x${string}`;
    readonly asset: Asset;
    readonly domain: { readonly name: string; readonly version: string };
  };
}

export const BASE: Network = {
  name: "base",
  id: "eip155:8453",
  title: "Base",
  realm: "main",
  chainId: 8453,
  publicRpcUrl: "https://mainnet.base.org",
  usdc: {
    address: "0x833589fCD6eDb6E08f4c7C32D4f71b54bdA02913",
    asset: USDC,
    domain: { name: "USD Coin", version: "2" },
  },
};

export const BASE_SEPOLIA: Network = {
  name: "base-sepolia",
  id: "eip155:84532",
  title: "Base Sepolia",
  realm: "test",
  chainId: 84532,
  publicRpcUrl: "https://sepolia.base.org",
  usdc: {
    address: "0x036CbD53842c5426634e7929541eC2318f3dCF7e",
    asset: USDC,
    domain: { name: "USDC", version: "2" },
  },
};

export const NETWORKS: readonly Network[] = [BASE, BASE_SEPOLIA];

export const NETWORK_NAMES = NETWORKS.map((network) => network.name);

/** By name or CAIP-2 id, in any letter case, with a space or an underscore for the dash. */
export function findNetwork(spelling: string): Network | undefined {
  const wanted = spelling
    .trim()
    .toLowerCase()
    .replace(/[\s_]+/g, "-");
  return NETWORKS.find((network) => network.name === wanted || network.id === wanted);
}
