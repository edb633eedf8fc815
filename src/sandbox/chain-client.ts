import { setTimeout as sleep } from "node:timers/promises";
import {
  type Address,
  type Chain,
  type Client,
  createClient,
  defineChain,
  type Hex,
  http,
  type JsonRpcAccount,
  type TransactionReceipt,
  type Transport,
} from "viem";
import { getTransactionReceipt, sendTransaction } from "viem/actions";
import type { EvmNetwork } from "../core/networks.ts";

/** The first of anvil's unlocked accounts. It deploys, mints, and pays the facilitator's gas. */
export const OPERATOR: Address = "0xf39Fd6e51aad88F6F4ce6aB8827279cffFb92266";

const RECEIPT_POLL_MS = 2;
const MAX_RECEIPT_POLLS = 5000;

export type ChainClient = Client<Transport, Chain, JsonRpcAccount>;

export function chainClient(network: EvmNetwork, url: string): ChainClient {
  const chain = defineChain({
    id: network.chainId,
    name: network.title,
    nativeCurrency: { name: "Ether", symbol: "ETH", decimals: 18 },
    rpcUrls: { default: { http: [url] } },
  });
  return createClient({ account: OPERATOR, chain, transport: http(url, { retryCount: 0 }), cacheTime: 0 });
}

/** viem's own wait watches for the next block, which on a chain that mines at once may already have come. */
export async function mined(client: ChainClient, hash: Hex): Promise<TransactionReceipt> {
  for (let polls = 0; ; polls++) {
    try {
      return await getTransactionReceipt(client, { hash });
    } catch (error) {
      if (polls === MAX_RECEIPT_POLLS) throw error;
      await sleep(RECEIPT_POLL_MS);
    }
  }
}

const turns = new WeakMap<ChainClient, Promise<unknown>>();

/** Sends as the operator, one at a time, because anvil gives the same nonce to transactions that arrive together. */
export function submit(client: ChainClient, to: Address | undefined, data: Hex): Promise<Hex> {
  const sending = Promise.resolve(turns.get(client)).then(() => sendTransaction(client, { to, data, chain: null }));
  turns.set(
    client,
    sending.catch(() => {}),
  );
  return sending;
}

export async function transact(client: ChainClient, to: Address | undefined, data: Hex): Promise<TransactionReceipt> {
  const receipt = await mined(client, await submit(client, to, data));
  if (receipt.status !== "success") throw new Error(`transaction ${receipt.transactionHash} reverted`);
  return receipt;
}

/** One of anvil's own methods, which no real chain has. */
export async function cheat(client: ChainClient, method: string, params: unknown[] = []): Promise<void> {
  await client.transport.request({ method, params });
}
