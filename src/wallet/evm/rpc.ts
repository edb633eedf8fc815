import { type Client, createClient, custom } from "viem";
import type { Result } from "../../core/errors.ts";
import type { EvmNetwork } from "../../core/networks.ts";
import type { Http } from "../../net/http-client.ts";
import { rpcFor } from "../rpc.ts";

export type Ask = <T>(question: (client: Client) => Promise<T>) => Promise<Result<T>>;

export function evmRpc(network: EvmNetwork, url: URL, http: Http): Ask {
  const rpc = rpcFor(network, url, http, async (call) => {
    const chainId = Number(await call("eth_chainId", []));
    return chainId === network.chainId ? undefined : `chain ${chainId}`;
  });
  const request = ({ method, params = [] }: { method: string; params?: unknown }): Promise<unknown> =>
    rpc.call(method, params);
  const client = createClient({ transport: custom({ request }, { retryCount: 0 }), ccipRead: false, cacheTime: 0 });
  return (question) => rpc.ask(() => question(client));
}
