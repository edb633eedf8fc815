import { afterAll, beforeAll, onTestFinished } from "vitest";
import { rpcVariable } from "../../src/config/variables.ts";
import { formatMoney } from "../../src/core/money.ts";
import { cheat } from "../../src/sandbox/chain-client.ts";
import { startSandbox } from "../../src/sandbox/sandbox.ts";
import { onEngine } from "./homes.ts";
import { seller } from "./sellers.ts";

function withHelp(sandbox) {
  return {
    ...sandbox,
    buyer: async (funds) => onEngine((await sandbox.newBuyer(funds)).environment),
    seller: (options = {}) =>
      seller({ facilitatorUrl: sandbox.facilitatorUrl, network: sandbox.chain.network, ...options }),
    balance: async (address) => formatMoney(await sandbox.chain.balanceOf(address)),
    passTime: async (seconds, blocks = 1) => {
      await cheat(sandbox.chain.client, "evm_increaseTime", [seconds]);
      // In steps, so that no one request times out on a busy machine.
      for (let left = blocks; left > 0; left -= 100)
        await cheat(sandbox.chain.client, "anvil_mine", [Math.min(left, 100)]);
    },
  };
}

/** One sandbox for all the tests in a file. */
export function sharedSandbox() {
  const world = {};
  beforeAll(async () => {
    Object.assign(world, withHelp(await startSandbox()));
  });
  afterAll(() => world.stop());
  return world;
}

/** For a test that moves the chain's clock. */
export async function ownSandbox() {
  const sandbox = await startSandbox();
  onTestFinished(sandbox.stop);
  return withHelp(sandbox);
}

/** The sandbox as a world for `keepsThePromises`. */
export async function evmWorld(options) {
  const world = withHelp(await startSandbox(options));
  const { network, rpcUrl } = world.chain;
  const wrongChain = ({ method }) => (method === "eth_chainId" ? { result: "0x1" } : undefined);
  return {
    ...world,
    outlive: () => world.passTime(3600),
    rpc: { variable: rpcVariable(network), url: rpcUrl, wrongChain },
  };
}
