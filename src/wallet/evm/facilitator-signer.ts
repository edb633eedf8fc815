import { setTimeout as sleep } from "node:timers/promises";
import { type FacilitatorEvmSigner, toFacilitatorEvmSigner } from "@x402/evm";
import {
  type Address,
  type Client,
  encodeFunctionData,
  type Hex,
  keccak256,
  type TransactionReceipt,
  verifyTypedData,
} from "viem";
import {
  estimateFeesPerGas,
  estimateGas,
  getCode,
  getTransactionCount,
  getTransactionReceipt,
  readContract,
  sendRawTransaction,
} from "viem/actions";
import { SECOND } from "../../core/clock.ts";
import type { EvmNetwork } from "../../core/networks.ts";
import type { Http } from "../../net/http-client.ts";
import type { Account } from "../account.ts";
import { causeOf, RpcRejection } from "../rpc.ts";
import type { EvmAccount } from "./account.ts";
import { evmRpc } from "./rpc.ts";

/** A payer can be a contract, whose check of its own signature could otherwise burn any amount of our gas. */
const MAX_GAS = 400_000n;
/** Another process with the same key may take the nonce first. */
const MAX_SENDS = 4;
const RECEIPT_WAIT_MS = 40 * SECOND;
const FIRST_POLL_MS = 5;
const LONGEST_POLL_MS = 500;

/** What the official facilitator classes need, with `account` paying the gas, through Purser's own RPC client. */
export function facilitatorSigner(
  network: EvmNetwork,
  rpcUrl: URL,
  http: Http,
  account: Account,
): FacilitatorEvmSigner {
  const rpc = evmRpc(network, rpcUrl, http);
  const from = account.address as Address;
  let turn: Promise<unknown> = Promise.resolve();

  async function ask<T>(question: (client: Client) => Promise<T>): Promise<T> {
    const answer = await rpc(question);
    if (answer.ok) return answer.value;
    throw new Error(answer.error.message);
  }

  /** One at a time, since each takes the account's next nonce. */
  function send(to: Address, data: Hex): Promise<Hex> {
    const sending = turn.then(() => ask((client) => broadcast(client, network, account as EvmAccount, { to, data })));
    turn = sending.catch(() => {});
    return sending;
  }

  return toFacilitatorEvmSigner({
    address: from,
    readContract: (call) => ask((client) => readContract(client, call)),
    verifyTypedData: (typed) => verifyTypedData(typed as Parameters<typeof verifyTypedData>[0]),
    getCode: (holder) => ask((client) => getCode(client, holder)),
    writeContract: (call) => send(call.address, encodeFunctionData(call)),
    sendTransaction: ({ to, data }) => send(to, data),
    waitForTransactionReceipt: ({ hash }) => ask((client) => mined(client, hash)),
  });
}

/** Sending again is safe: the token spends an authorization once, and the estimate refuses one that is spent. */
async function broadcast(
  client: Client,
  { chainId }: EvmNetwork,
  account: EvmAccount,
  call: { to: Address; data: Hex },
): Promise<Hex> {
  const address = account.address as Address;
  for (let sends = 1; ; sends++) {
    const [needed, nonce, fees] = await Promise.all([
      estimateGas(client, { ...call, account: address, prepare: false }),
      getTransactionCount(client, { address, blockTag: "pending" }),
      estimateFeesPerGas(client, { chain: null }),
    ]);
    if (needed > MAX_GAS) throw new Error("the settlement needs too much gas");
    const serializedTransaction = await account.signTransaction({
      ...call,
      ...fees,
      chainId,
      nonce,
      gas: (needed * 5n) / 4n,
    });
    try {
      await sendRawTransaction(client, { serializedTransaction });
      return keccak256(serializedTransaction);
    } catch (error) {
      if (sends === MAX_SENDS || !causeOf(error, RpcRejection)) throw error;
    }
  }
}

async function mined(client: Client, hash: Hex): Promise<TransactionReceipt> {
  const end = performance.now() + RECEIPT_WAIT_MS;
  for (let pause = FIRST_POLL_MS; ; pause = Math.min(pause * 2, LONGEST_POLL_MS)) {
    try {
      return await getTransactionReceipt(client, { hash });
    } catch (error) {
      if (performance.now() > end) throw error;
      await sleep(pause);
    }
  }
}
