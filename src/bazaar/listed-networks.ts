import { findNetwork } from "../core/networks.ts";

interface ListedNetwork {
  name: string;
  /** CAIP-2, in lower case. */
  id: string;
  usdc?: string;
  decimals?: number;
}

/** Networks that listings name, so that a filter takes either spelling and a price can be shown. Never signed for. */
const OTHERS: readonly ListedNetwork[] = [{ name: "optimism", id: "eip155:10" }];

export function listedNetwork(spelling: string): ListedNetwork {
  const own = findNetwork(spelling);
  if (own) return { name: own.name, id: own.id, usdc: own.usdc.address, decimals: own.usdc.asset.decimals };
  const wanted = spelling
    .trim()
    .toLowerCase()
    .replace(/[\s_]+/g, "-");
  return OTHERS.find(({ name, id }) => name === wanted || id === wanted) ?? { name: wanted, id: wanted };
}
