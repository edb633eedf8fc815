import { afterAll, beforeAll } from "vitest";
import { rpcVariable } from "../../src/config/variables.ts";
import { formatMoney } from "../../src/core/money.ts";
import { SOLANA } from "../../src/core/networks.ts";
import { SOLANA_KEYRING } from "../../src/wallet/solana/account.ts";
import { emptyHome } from "./homes.ts";
import { seller } from "./sellers.ts";
import { solanaFacilitator } from "./solana-facilitator.ts";

/** litesvm has no Windows build, so it is loaded only by a test that runs. */
export const NO_LITESVM = process.platform === "win32";

export const addressOf = (environment) => SOLANA_KEYRING.account(environment.SOLANA_PRIVATE_KEY).address;

/** A world for `keepsThePromises`. */
export async function solanaWorld() {
  const { randomSolanaAddress, startSolana } = await import("./solana-chain.ts");
  const chain = await startSolana();
  const { network, rpcUrl } = chain;
  const { facilitator, signer, feePayer, stop } = await solanaFacilitator(chain);
  const variable = rpcVariable(network);
  const wrongChain = ({ method }) =>
    method === "getGenesisHash" ? { result: `${SOLANA.id.slice("solana:".length)}Kuc147dw2N9d` } : undefined;

  async function payee(changes) {
    const address = randomSolanaAddress();
    await chain.setUsdc(address, 0n, changes);
    return address;
  }

  return {
    chain,
    facilitator,
    signer,
    feePayer,
    payee,
    stranger: randomSolanaAddress,
    async buyer(units = 1_000_000n) {
      const key = SOLANA_KEYRING.generate();
      const environment = emptyHome({ NETWORK: network.name, SOLANA_PRIVATE_KEY: key, [variable]: rpcUrl });
      if (units) await chain.setUsdc(addressOf(environment), units);
      return environment;
    },
    seller: async ({ terms, extra, ...options } = {}) =>
      seller({
        facilitator,
        network,
        terms: { payTo: await payee(), extra: { feePayer, ...extra }, ...terms },
        ...options,
      }),
    balance: async (address) => formatMoney(await chain.balanceOf(address)),
    outlive: chain.outlive,
    stop: () => chain.stop().finally(stop),
    rpc: { variable, url: rpcUrl, wrongChain },
  };
}

/** One world for all the tests of a suite. */
export function sharedSolana() {
  const world = {};
  beforeAll(async () => {
    Object.assign(world, await solanaWorld());
  });
  afterAll(() => world.stop());
  return world;
}
