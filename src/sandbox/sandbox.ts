import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { homeAt } from "../config/home.ts";
import { rpcVariable } from "../config/variables.ts";
import { Fault } from "../core/errors.ts";
import { type Money, usdc } from "../core/money.ts";
import type { EvmNetwork } from "../core/networks.ts";
import { Wallet } from "../wallet/wallet.ts";
import { startFacilitator } from "./facilitator.ts";
import type { HubAccess } from "./hub-payments.ts";
import { type LocalChain, startLocalChain } from "./local-chain.ts";
import { type Market, startSellers } from "./sellers.ts";

export const PLAY_MONEY = usdc(100_000_000n);

export interface Buyer {
  address: string;
  /** All that a Purser process needs in order to pay here, and nowhere else. */
  environment: Record<string, string> & { PURSER_HOME: string };
}

export interface Sandbox extends Pick<Market, "sellers" | "directoryUrl"> {
  chain: LocalChain;
  facilitatorUrl: string;
  hub?: HubAccess;
  /** A new wallet in a new home, which lasts as long as the chain that its ledger describes. */
  newBuyer(funds?: Money): Promise<Buyer>;
  stop(): Promise<void>;
}

export interface SandboxOptions {
  /** The sellers'. */
  port?: number;
  network?: EvmNetwork;
  /** Also starts a hub, and points every buyer at it. Its code is loaded only then. */
  withHub?: boolean;
}

/** Everything listens on loopback. */
export async function startSandbox({ port, network: chosen, withHub }: SandboxOptions = {}): Promise<Sandbox> {
  const chain = await startLocalChain(chosen);
  const facilitator = await startFacilitator(chain);
  const { network } = chain;
  const market = await startSellers(network, facilitator.url, port);
  const homes = mkdtempSync(join(tmpdir(), "purser-sandbox-"));
  const hub = withHub ? await (await import("./hub.ts")).startSandboxHub(join(homes, "hub")) : undefined;

  async function newBuyer(funds = PLAY_MONEY): Promise<Buyer> {
    const home = homeAt(mkdtempSync(join(homes, "home-")));
    const wallet = new Wallet(home, { network }, Date.now);
    await wallet.create(network);
    const account = await wallet.payer(network);
    if (!account.ok) {
      throw new Fault("storage_error", {
        message: `No wallet could be made in ${home.folder}.`,
        next: "Check the disk.",
      });
    }
    if (funds.units > 0n) await chain.mint(account.value.address, funds);
    const environment = {
      PURSER_HOME: home.folder,
      NETWORK: network.name,
      [rpcVariable(network)]: chain.rpcUrl,
      PURSER_FACILITATOR_URL: facilitator.url,
      PURSER_PRIVATE_HOSTS: new URL(market.sellers.weather.url).host,
      PURSER_BAZAAR_URLS: market.directoryUrl,
      PURSER_X402_LIST_URL: "off",
      REGISTRY_URL: "off",
      ...(hub && { PURSER_HUB_URL: hub.url, PURSER_HUB_KEY: hub.key }),
    };
    return { address: account.value.address, environment };
  }

  return {
    chain,
    facilitatorUrl: facilitator.url,
    hub,
    sellers: market.sellers,
    directoryUrl: market.directoryUrl,
    newBuyer,
    stop: async () => {
      await Promise.all([market.close(), facilitator.close(), chain.stop(), hub?.close()]);
      rmSync(homes, { recursive: true, force: true });
    },
  };
}
