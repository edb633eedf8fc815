import { readFileSync } from "node:fs";
import { x402Facilitator } from "@x402/core/facilitator";
import {
  PERMIT2_ADDRESS,
  toFacilitatorEvmSigner,
  x402ExactPermit2ProxyAddress,
  x402UptoPermit2ProxyABI,
  x402UptoPermit2ProxyAddress,
} from "@x402/evm";
import { ExactEvmScheme } from "@x402/evm/exact/facilitator";
import { UptoEvmScheme } from "@x402/evm/upto/facilitator";
import { encodeFunctionData, parseAbi } from "viem";
import { getCode, getLogs, readContract, sendTransaction, verifyTypedData } from "viem/actions";
import { lazily } from "../../src/core/waiting.ts";
import { cheat, mined, OPERATOR, submit } from "../../src/sandbox/chain-client.ts";
import { evmWorld } from "./sandbox.ts";
import { seller } from "./sellers.ts";

export const BATCHER = "0x00000000000000000000000000000000000ba7c4";
export const EXTRAS = { exact: { assetTransferMethod: "permit2" }, upto: { facilitatorAddress: OPERATOR } };

const abi = parseAbi([
  "function approve(address spender, uint256 value)",
  "function invalidateUnorderedNonces(uint256 word, uint256 mask)",
  "function run(address target, bytes[] calls)",
]);
const read = (path) => readFileSync(new URL(path, import.meta.url), "utf8");

const contracts = lazily(async () => {
  const { default: solc } = await import("solc");
  const input = {
    language: "Solidity",
    sources: { all: { content: read("./permit2-stand-ins.sol") } },
    settings: { evmVersion: "cancun", outputSelection: { all: { "*": ["evm.deployedBytecode.object"] } } },
  };
  const { contracts: compiled, errors } = JSON.parse(solc.compile(JSON.stringify(input)));
  if (!compiled) throw new Error(errors.map((error) => error.formattedMessage).join("\n"));
  const codeOf = (name) => compiled.all[name].evm.deployedBytecode.object;
  const deployer = read("../../node_modules/@uniswap/v4-periphery/lib/permit2/test/utils/DeployPermit2.sol");
  return {
    [PERMIT2_ADDRESS]: deployer.match(/hex"(\w+)"/)[1],
    [x402ExactPermit2ProxyAddress]: codeOf("Exact"),
    [x402UptoPermit2ProxyAddress]: codeOf("Upto"),
    [BATCHER]: codeOf("Batcher"),
  };
});

function officialFacilitator({ client, network }) {
  const signer = toFacilitatorEvmSigner({
    address: OPERATOR,
    readContract: (call) => readContract(client, call),
    verifyTypedData: (typed) => verifyTypedData(client, typed),
    getCode: (account) => getCode(client, account),
    writeContract: (call) => submit(client, call.address, encodeFunctionData(call)),
    waitForTransactionReceipt: ({ hash }) => mined(client, hash),
  });
  return new x402Facilitator()
    .register(network.id, new ExactEvmScheme(signer))
    .register(network.id, new UptoEvmScheme(signer));
}

/** The input of the call to the proxy that takes `amount` of an `upto` payment. */
export function uptoCall({ payload: { permit2Authorization: permit, signature } }, amount) {
  const args = [permit, amount, permit.from, permit.witness, signature];
  return encodeFunctionData({ abi: x402UptoPermit2ProxyABI, functionName: "settle", args });
}

/** A world with Permit2, whose buyers have allowed it 5.00 and whose sellers use `scheme`. */
export async function permit2World(scheme, options) {
  const [world, codes] = await Promise.all([evmWorld(options), contracts()]);
  const { client, network } = world.chain;
  for (const [address, code] of Object.entries(codes)) await cheat(client, "anvil_setCode", [address, `0x${code}`]);
  const facilitator = officialFacilitator(world.chain);

  const giveGas = (address) => cheat(client, "anvil_setBalance", [address, "0xde0b6b3a7640000"]);
  async function callAs(account, to, functionName, args) {
    await Promise.all([giveGas(account), cheat(client, "anvil_impersonateAccount", [account])]);
    const data = encodeFunctionData({ abi, functionName, args });
    return (await mined(client, await sendTransaction(client, { account, to, data }))).transactionHash;
  }

  return {
    ...world,
    facilitator,
    giveGas,
    buyer: async (allowed = 5_000_000n) => {
      const { address, environment } = await world.newBuyer();
      await callAs(address, network.usdc.address, "approve", [PERMIT2_ADDRESS, allowed]);
      return environment;
    },
    seller: ({ terms, ...rest } = {}) =>
      seller({ network, facilitator, terms: { scheme, extra: EXTRAS[scheme], ...terms }, ...rest }),
    invalidate: ({ payload: { permit2Authorization: permit } }) => {
      const nonce = BigInt(permit.nonce);
      return callAs(permit.from, PERMIT2_ADDRESS, "invalidateUnorderedNonces", [nonce >> 8n, 1n << (nonce % 256n)]);
    },
    /** Sends each list of calls as one transaction through the batcher, and all of them in one block. */
    batch: async (...lists) => {
      const transactions = lists.map((calls) => {
        const data = encodeFunctionData({ abi, functionName: "run", args: [x402UptoPermit2ProxyAddress, calls] });
        return [{ from: OPERATOR, to: BATCHER, gas: "0x100000", data }, 0];
      });
      // Rewriting an empty block is one step, which the sandbox's own miner cannot cut in two.
      await cheat(client, "evm_mine");
      await cheat(client, "anvil_reorg", [1, transactions]);
      const logs = await getLogs(client, { address: network.usdc.address, fromBlock: 0n });
      const last = logs.filter(({ blockNumber }) => blockNumber === logs.at(-1).blockNumber);
      return [...new Set(last.map(({ transactionHash }) => transactionHash))];
    },
  };
}
