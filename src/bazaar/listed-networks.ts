import { findNetwork } from "../core/networks.ts";

interface ListedNetwork {
  name: string;
  /** CAIP-2, in lower case. */
  id: string;
  usdc?: string;
  decimals?: number;
}

/** Networks that listings name, so that a filter takes either spelling and a price can be shown. Never signed for. */
const OTHERS: readonly ListedNetwork[] = [
  {
    name: "solana",
    id: "solana:5eykt4usfv8p8njdtrepy1vzqkqzkvdp",
    usdc: "EPjFWdd5AufqSSqeM2qN1xzybapC8G4wEGGkZwyTDt1v",
  },
  {
    name: "solana-devnet",
    id: "solana:etwtrabzayq6imfeykouru166vu2xqa1",
    usdc: "4zMMC9srt5Ri5X14GAgXhaHii3GnPAEERYPJgZJDncDU",
  },
  {
    name: "stellar",
    id: "stellar:pubnet",
    usdc: "CCW67TSZV3SSS2HXMBQ5JFGCKJNXKZM7UQUWUZPUTHXSTZLEO7SJMI75",
    decimals: 7,
  },
  {
    name: "stellar-testnet",
    id: "stellar:testnet",
    usdc: "CBIELTK6YBZJU5UP2WWQEUCYKLPU6AUNZ2BQ4WWFEIE3USCIHMXQDAMA",
    decimals: 7,
  },
  { name: "polygon", id: "eip155:137", usdc: "0x3c499c542cEF5E3811e1192ce70d8cC03d5c3359" },
  { name: "arbitrum", id: "eip155:42161", usdc: "0xaf88d065e77c8cC2239327C5EDb3A432268e5831" },
  { name: "polygon-amoy", id: "eip155:80002" },
  { name: "ethereum", id: "eip155:1" },
  { name: "optimism", id: "eip155:10" },
  { name: "avalanche", id: "eip155:43114" },
];

export function listedNetwork(spelling: string): ListedNetwork {
  const own = findNetwork(spelling);
  if (own) return { name: own.name, id: own.id, usdc: own.usdc.address, decimals: own.usdc.asset.decimals };
  const wanted = spelling
    .trim()
    .toLowerCase()
    .replace(/[\s_]+/g, "-");
  return OTHERS.find(({ name, id }) => name === wanted || id === wanted) ?? { name: wanted, id: wanted };
}
