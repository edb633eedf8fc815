import { decodeFunctionData, pad, parseTransaction, toEventSelector, toFunctionSelector, toHex } from "viem";
import { BASE_SEPOLIA } from "../../../src/core/networks.ts";
import { AUTHORIZATION_CANCELED, AUTHORIZATION_USED, TRANSFER, USDC_ABI } from "../../../src/wallet/evm/usdc-abi.ts";
import { timeOf } from "./chain.ts";
import { json } from "./network.ts";

const [USED, CANCELED, TRANSFERRED] = [AUTHORIZATION_USED, AUTHORIZATION_CANCELED, TRANSFER].map(toEventSelector);
const BALANCE_OF = toFunctionSelector("balanceOf(address)");
const STATE_OF = toFunctionSelector("authorizationState(address,bytes32)");
const PLENTY = 10n ** 18n;

const word = (value) => toHex(value, { size: 32 });
const topic = (address) => pad(address.toLowerCase());

/** Nodes behind a load balancer: each request may meet one that is broken or behind. None makes anything up. */
export class Rpc {
  #run;

  constructor(run) {
    this.#run = run;
  }

  receive({ body }) {
    const run = this.#run;
    const { method, params } = JSON.parse(body);
    const broadcast = this.#broadcastIn(method, params);
    if (broadcast?.authorization) run.promises.seeSignature(broadcast.authorization);
    return () => {
      if (run.strikes("RPC fails")) return json(run.random.pick([200, 429, 502]), { error: { message: "no" } });
      const head = run.chain.head - (run.strikes("RPC lags") ? run.random.pick([1, 5, 60, 600]) : 0);
      const result = broadcast ? this.#take(method, broadcast) : this.#read(method, params, head);
      return json(200, result === undefined ? { error: { message: "reverted, or no such block" } } : { result });
    };
  }

  #read(method, [first, second], head) {
    const { uses } = this.#run.chain;
    const blockOf = (tag) => (tag === "latest" ? head : Number(tag));
    switch (method) {
      case "eth_chainId":
        return toHex(BASE_SEPOLIA.chainId);
      case "eth_getBalance":
        return toHex(PLENTY);
      case "eth_getTransactionCount":
      case "eth_gasPrice":
      case "eth_maxPriorityFeePerGas":
        return "0x1";
      case "eth_getBlockByNumber": {
        const block = blockOf(first);
        return block > head ? null : { number: toHex(block), timestamp: toHex(timeOf(block)), baseFeePerGas: "0x1" };
      }
      case "eth_call":
        if (first.data.startsWith(BALANCE_OF)) return word(PLENTY);
        if (blockOf(second) > head) return undefined;
        return word(Number(uses.get(`0x${first.data.slice(-64)}`)?.block <= blockOf(second)));
      case "eth_getLogs": {
        const use = uses.get(first.topics[2]);
        const shown = use?.block >= Number(first.fromBlock) && use.block <= Math.min(head, Number(first.toBlock));
        return shown && !this.#run.strikes("RPC loses logs") ? logsOf(use).slice(0, 1) : [];
      }
      case "eth_getTransactionReceipt": {
        const use = [...uses.values()].find(({ transaction }) => transaction === first);
        return use?.block <= head ? { status: "0x1", logs: logsOf(use) } : null;
      }
      default:
        throw new Error(`the simulation does not know ${method}`);
    }
  }

  /** A settlement or a cancellation, whether it is sent or only tried out. */
  #broadcastIn(method, [first]) {
    const data = method === "eth_sendRawTransaction" ? parseTransaction(first).data : first?.data;
    if (!data || data.startsWith(BALANCE_OF) || data.startsWith(STATE_OF)) return undefined;
    const { functionName, args } = decodeFunctionData({ abi: USDC_ABI, data });
    if (functionName === "cancelAuthorization") return { from: args[0], nonce: args[1] };
    const [from, to, value, , validBefore, nonce] = args;
    return { nonce, authorization: { from, to, value, validBefore, nonce } };
  }

  #take(method, { from, nonce, authorization }) {
    const { chain } = this.#run;
    if (method === "eth_call") return chain.uses.has(nonce) ? undefined : "0x";
    return (authorization ? chain.settle(authorization) : chain.cancel(from, nonce))?.transaction;
  }
}

function logsOf({ from, nonce, transfer, block, transaction }) {
  const place = { address: BASE_SEPOLIA.usdc.address, blockNumber: toHex(block), transactionHash: transaction };
  const use = { ...place, topics: [transfer ? USED : CANCELED, topic(from), nonce], data: "0x" };
  if (!transfer) return [use];
  return [use, { ...place, topics: [TRANSFERRED, topic(from), topic(transfer.to)], data: word(transfer.value) }];
}
