import { type Address, type Client, type Hex, isHash, numberToHex, pad, toEventSelector } from "viem";
import { getBlock, getTransactionReceipt, readContract } from "viem/actions";
import type { Signed } from "../account.ts";
import type { Expected, Verdict } from "../chain.ts";
import { causeOf, RpcRejection } from "./rpc.ts";
import { AUTHORIZATION_CANCELED, AUTHORIZATION_USED, TRANSFER, USDC_ABI } from "./usdc-abi.ts";

const FIRST_LOG_RANGE = 10_000n;
const MAX_LOG_REQUESTS = 500;
const BLOCK_SECONDS = 2;
/** How far before its end an authorization is looked for: its 15 minutes, and a day for a wrong local clock. A voucher adds its lifetime. */
const LOOKBACK_BLOCKS = 50_000n;

const OUTCOMES = new Map<Hex, "confirmed" | "failed">([
  [toEventSelector(AUTHORIZATION_USED), "confirmed"],
  [toEventSelector(AUTHORIZATION_CANCELED), "failed"],
]);

interface Block {
  number: bigint;
  timestamp: bigint;
}

export async function judgeAuthorization(
  client: Client,
  token: Address,
  signed: Signed,
  expected?: Expected,
): Promise<Verdict> {
  const head = await getBlock(client);
  // The state is read at the very block whose time is used: behind a load balancer, "latest" can step backwards.
  const spent = await readContract(client, {
    address: token,
    abi: USDC_ABI,
    functionName: "authorizationState",
    args: [signed.payer as Address, signed.nonce as Hex],
    blockNumber: head.number,
  });
  const end = BigInt(signed.validBefore);
  if (!spent) return { status: head.timestamp >= end ? "expired" : "unknown" };

  // The state is the same for a used and a cancelled authorization. Only the log says which, and where.
  const found = await findLog(client, token, signed, await blockSoonAfter(client, end, head));
  if (!found) return { status: "unknown" };
  const { status, transaction } = found;
  if (status === "failed") return { status, transaction, cancelled: true };
  const asExpected = !expected || (await transfersAsExpected(client, token, signed, expected, transaction));
  return asExpected ? { status, transaction } : { status: "failed", transaction, cancelled: false };
}

/** USDC logs the transfer straight after the use of its authorization. Any other in that transaction proves nothing. */
async function transfersAsExpected(
  client: Client,
  token: Address,
  signed: Signed,
  expected: Expected,
  hash: Hex,
): Promise<boolean> {
  const { logs } = await getTransactionReceipt(client, { hash });
  const own = logs.filter(({ address }) => address.toLowerCase() === token.toLowerCase());
  const has = (index: number, ...topics: string[]): boolean =>
    own[index]?.topics.join().toLowerCase() === topics.join();
  const use = own.findIndex((_log, index) => has(index, toEventSelector(AUTHORIZATION_USED), ...identityOf(signed)));
  if (use < 0) throw new Error("the receipt lacks the log that the RPC has just shown");
  const transfer = has(use + 1, toEventSelector(TRANSFER), topicOf(signed.payer), topicOf(expected.payTo));
  return transfer && BigInt(own[use + 1]?.data ?? 0) === expected.amount.units;
}

function identityOf({ payer, nonce }: Signed): Hex[] {
  return [topicOf(payer), topicOf(nonce)];
}

function topicOf(value: string): Hex {
  return pad(value.toLowerCase() as Hex);
}

/** A block no earlier than the last one before `time`, and not much later. */
async function blockSoonAfter(client: Client, time: bigint, head: Block): Promise<bigint> {
  if (head.timestamp < time) return head.number;
  const isBefore = async (blockNumber: bigint): Promise<boolean> =>
    blockNumber <= 0n || (await getBlock(client, { blockNumber })).timestamp < time;

  let late = head.number;
  let step = 64n;
  for (; !(await isBefore(late - step)); step *= 2n) late -= step;
  for (step /= 2n; step >= 64n; step /= 2n) if (!(await isBefore(late - step))) late -= step;
  return late;
}

/** Searches backwards, in ranges that shrink until the RPC accepts them. */
async function findLog(
  client: Client,
  token: Address,
  signed: Signed,
  last: bigint,
): Promise<{ status: "confirmed" | "failed"; transaction: Hex } | undefined> {
  const identity = identityOf(signed);
  const lookback = LOOKBACK_BLOCKS + BigInt(Math.ceil((signed.lifetime ?? 0) / BLOCK_SECONDS));
  const first = last > lookback ? last - lookback : 0n;
  let range = FIRST_LOG_RANGE;

  for (let to = last, requests = 0; to >= first && requests < MAX_LOG_REQUESTS; requests++) {
    const from = to - first >= range ? to - range + 1n : first;
    try {
      const topics = [[...OUTCOMES.keys()], ...identity];
      const logs = await client.request({
        method: "eth_getLogs",
        params: [{ address: token, topics, fromBlock: numberToHex(from), toBlock: numberToHex(to) }],
      });
      for (const { topics: [event, ...about] = [], transactionHash, removed } of logs) {
        const status = event && OUTCOMES.get(event);
        const ours = about.join().toLowerCase() === identity.join();
        if (status && ours && !removed && transactionHash && isHash(transactionHash)) {
          return { status, transaction: transactionHash.toLowerCase() as Hex };
        }
      }
      to = from - 1n;
    } catch (error) {
      if (!causeOf(error, RpcRejection) || range <= 10n) throw error;
      range /= 10n;
    }
  }
  return undefined;
}
