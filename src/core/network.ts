import type { Asset } from "./money.ts";

/** Real money or play money. Nothing is ever signed across the two, and each has its own totals. */
export const REALMS = ["main", "test"] as const;
export type Realm = (typeof REALMS)[number];

/** Networks that share a kind of key, address and signature. */
export const FAMILIES = ["evm", "stellar", "solana"] as const;
export type Family = (typeof FAMILIES)[number];

export const FAMILY_TITLES: Record<Family, string> = { evm: "EVM", stellar: "Stellar", solana: "Solana" };

interface Common {
  readonly name: string;
  /** CAIP-2. */
  readonly id: `${string}:${string}`;
  readonly title: string;
  readonly realm: Realm;
  readonly publicRpcUrl: string;
  /** What fees are paid in. */
  readonly coin: string;
  /** What Purser signs for comes from here, never from a seller. */
  readonly usdc: { readonly address: string; readonly asset: Asset };
}

export interface EvmNetwork extends Common {
  readonly family: "evm";
  readonly chainId: number;
  /** On the short side, since it turns a time into a number of blocks to search. */
  readonly blockSeconds: number;
  readonly usdc: Common["usdc"] & {
    readonly address: `0x${string}`;
    readonly domain: { readonly name: string; readonly version: string };
    /** This USDC has no EIP-3009. */
    readonly permit2Only?: boolean;
  };
}

export interface StellarNetwork extends Common {
  readonly family: "stellar";
  readonly passphrase: string;
  /** `address` is the asset's contract, which follows from its issuer. */
  readonly usdc: Common["usdc"] & { readonly issuer: string };
}

export interface SolanaNetwork extends Common {
  readonly family: "solana";
}

export type Network = EvmNetwork | StellarNetwork | SolanaNetwork;
