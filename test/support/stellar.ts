import { afterAll, beforeAll, beforeEach } from "vitest";
import { rpcVariable } from "../../src/config/variables.ts";
import { emptyHome } from "./homes.ts";
import { rpcProxy, seller } from "./sellers.ts";
import { startStellarChain } from "./stellar-chain.ts";

/** The stand-in as a world for `keepsThePromises`. */
export async function stellarWorld() {
  const chain = await startStellarChain();
  const { network, ledger, rpcUrl, facilitator, facilitatorUrl, newAccount } = chain;
  const variable = rpcVariable(network);

  function wallet(account = {}, extra = {}) {
    const made = newAccount({ usdc: 10_000_000n, ...account });
    const own = { NETWORK: network.name, STELLAR_SECRET: made.secret };
    const environment = emptyHome({ ...own, [variable]: rpcUrl, PURSER_FACILITATOR_URL: facilitatorUrl, ...extra });
    return { ...made, environment };
  }

  return {
    ...chain,
    wallet,
    buyer: () => wallet().environment,
    seller: ({ terms, ...options } = {}) => {
      const usual = { payTo: newAccount().address, amount: "100000", extra: { areFeesSponsored: true } };
      return seller({ facilitator, network, terms: { ...usual, ...terms }, ...options });
    },
    outlive: () => ledger.close(720),
    /** The setting for an RPC that lacks these methods. */
    rpcWithout: async (...methods) => {
      const lack = ({ method }) => methods.includes(method) && { error: { code: -32601, message: "method not found" } };
      return { [variable]: (await rpcProxy(rpcUrl, lack)).url };
    },
    rpc: {
      variable,
      url: rpcUrl,
      wrongChain: ({ method }) => method === "getNetwork" && { result: { passphrase: "Another Network" } },
    },
  };
}

/** One for all the tests in a file. Each starts with the chain's clock at the real time. */
export function sharedStellar() {
  const world = {};
  beforeAll(async () => {
    Object.assign(world, await stellarWorld());
  });
  beforeEach(() => {
    world.ledger.time = Math.floor(Date.now() / 1000);
  });
  afterAll(() => world.stop());
  return world;
}
