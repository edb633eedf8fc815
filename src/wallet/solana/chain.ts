import type { SolanaNetwork } from "../../core/networks.ts";
import type { Http } from "../../net/http-client.ts";
import type { Chain } from "../chain.ts";

export function solanaChain(_network: SolanaNetwork, _rpcUrl: URL, _http: Http): Chain {
  throw new Error("Solana is not written yet");
}
