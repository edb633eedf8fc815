import { type Address, type Client, type Hex, isAddressEqual, numberToHex, toEventSelector } from "viem";
import { getBlock, getTransaction, getTransactionReceipt, readContract } from "viem/actions";
import { SECOND } from "../../core/clock.ts";
import type { Signed } from "../account.ts";
import type { Expected, Verdict } from "../chain.ts";
import { identityOf, type LogSearch, topicOf, type Use } from "./log-search.ts";
import { AUTHORIZATION_USED, TRANSFER, USDC_ABI } from "./usdc-abi.ts";

/** Well over a block's time, and well under the five minutes that a challenge usually lasts. */
const CLEARLY_BEFORE_SECONDS = 60;

export interface Block {
  number: bigint;
  timestamp: bigint;
}

export async function judgeAuthorization(
  client: Client,
  { token, logs }: { token: Address; logs: LogSearch },
  signed: Signed,
  expected: Expected,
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
  const found = await logs.find(client, signed, await blockSoonAfter(client, end, head), head.number);
  if (!found) return { status: "unknown" };
  const { status, transaction } = found;
  if (status === "failed") return { status, transaction, why: "cancelled on the chain" };
  const { derivedAt } = signed;
  if (!expected.byStranger && derivedAt === undefined) return { status, transaction };
  const isThisOne =
    (await transfersAsExpected(client, token, signed, expected, transaction)) &&
    (derivedAt === undefined || (await mayBeThisSignature(client, token, found, { derivedAt, end, head })));
  return isThisOne
    ? { status, transaction }
    : { status: "failed", transaction, why: "its payer spent it on another transfer" };
}

/** Two signatures of one derived nonce can be alike to the byte. In doubt it is this one, which then counts. */
async function mayBeThisSignature(
  client: Client,
  token: Address,
  use: Use,
  { derivedAt, end, head }: { derivedAt: number; end: bigint; head: Block },
): Promise<boolean> {
  const { timestamp } = await getBlock(client, { blockNumber: use.block });
  // The signing was timed by the local clock, which may be ahead of the chain's.
  const fastBy = Math.max(0, Date.now() / SECOND - Number(head.timestamp));
  if (timestamp >= end || Number(timestamp) < derivedAt - fastBy - CLEARLY_BEFORE_SECONDS) return false;
  // A call straight to USDC spells out the end that was signed. Another contract need not.
  const { to, input } = await getTransaction(client, { hash: use.transaction });
  return !to || !isAddressEqual(to, token) || input.toLowerCase().includes(numberToHex(end, { size: 32 }).slice(2));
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

/** A block no earlier than the last one before `time`, and less than `within` blocks after the next. */
export async function blockSoonAfter(client: Client, time: bigint, head: Block, within = 64n): Promise<bigint> {
  if (head.timestamp < time) return head.number;
  const isBefore = async (blockNumber: bigint): Promise<boolean> =>
    blockNumber <= 0n || (await getBlock(client, { blockNumber })).timestamp < time;

  let late = head.number;
  let step = 64n;
  for (; !(await isBefore(late - step)); step *= 2n) late -= step;
  for (step /= 2n; step >= within; step /= 2n) if (!(await isBefore(late - step))) late -= step;
  return late;
}
