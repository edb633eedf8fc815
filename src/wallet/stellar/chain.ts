import type { StellarNetwork } from "../../core/networks.ts";
import type { Http } from "../../net/http-client.ts";
import type { Chain } from "../chain.ts";

export function stellarChain(_network: StellarNetwork, _rpcUrl: URL, _http: Http): Chain {
  throw new Error("Stellar is not written yet");
}
