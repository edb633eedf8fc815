import { scValToNative, xdr } from "@stellar/stellar-sdk/base";
import * as z from "zod";
import type { Call } from "../rpc.ts";
import { RETENTION_MARGIN, readEvents } from "./events.ts";
import {
  ledgerNumber,
  readTransaction,
  type TransactionReply,
  transactionHash,
  transactionReply,
  unlessRejected,
} from "./rpc.ts";
import { isUse, type Sought, spendsNonce } from "./use.ts";

const TRANSACTIONS_PER_PAGE = 50;
const MAX_PAGES = 40;
const MAX_TRANSACTIONS_READ = 300;

/** `absent` is proof: every ledger was searched. `behind` is an RPC that has yet to see them all. */
export type Finding = { transaction: string } | "absent" | "behind" | "out of reach";

const transactionsReply = z.object({
  latestLedger: ledgerNumber,
  cursor: z.string().optional(),
  transactions: z.array(transactionReply.extend({ ledger: ledgerNumber, txHash: transactionHash })).nullable(),
});

export async function searchLedger(call: Call, sought: Sought, ledger: number): Promise<Finding> {
  const finding = await searchEvents(call, sought, ledger, ledger);
  return finding === "out of reach" ? searchTransactions(call, ledger, (each) => isUse(each, sought)) : finding;
}

/** The transaction that wrote the nonce in this ledger, whatever it did with it. */
export function searchSpender(call: Call, sought: Sought, ledger: number): Promise<Finding> {
  return searchTransactions(call, ledger, (each) => spendsNonce(each, sought));
}

/** Where the RPC has forgotten the first ledgers, the rest can still show a use, but cannot show that there was none. */
export async function searchLedgers(call: Call, sought: Sought, first: number, last: number): Promise<Finding> {
  const finding = await searchEvents(call, sought, first, last);
  if (finding !== "out of reach") return finding;
  const health = z.object({ oldestLedger: ledgerNumber }).safeParse(await unlessRejected(call("getHealth")));
  if (!health.success || health.data.oldestLedger <= first) return finding;
  const rest = await searchEvents(call, sought, health.data.oldestLedger + RETENTION_MARGIN, last);
  return typeof rest === "object" ? rest : finding;
}

async function searchEvents(call: Call, sought: Sought, first: number, last: number): Promise<Finding> {
  const parties = sought.call.args.slice(0, 2).map((party) => party.toXdr("base64"));
  const topics = [[xdr.ScVal.scvSymbol("transfer").toXdr("base64"), ...parties, "*"]];
  const read = new Set<string>();

  for await (const event of readEvents(call, { network: sought.network, topics, first, last, maxPages: MAX_PAGES })) {
    if (typeof event === "string") return event;
    const { txHash, value } = event;
    if (read.has(txHash) || scValToNative(xdr.ScVal.fromXdr(value, "base64")) !== sought.amount.units) continue;
    if (read.add(txHash).size > MAX_TRANSACTIONS_READ) return "out of reach";
    const transaction = await readTransaction(call, txHash);
    if (transaction.status === "NOT_FOUND") return "behind";
    if (isUse(transaction, sought)) return { transaction: txHash };
  }
  return "absent";
}

async function searchTransactions(
  call: Call,
  ledger: number,
  isWanted: (each: TransactionReply) => boolean,
): Promise<Finding> {
  let cursor: string | undefined;
  for (let pages = 0; pages < MAX_PAGES; pages++) {
    const params = { startLedger: cursor ? undefined : ledger, pagination: { cursor, limit: TRANSACTIONS_PER_PAGE } };
    const reply = await unlessRejected(call("getTransactions", params));
    if (reply === undefined) break;
    const page = transactionsReply.parse(reply);
    const within = (page.transactions ?? []).filter((each) => each.ledger === ledger);
    const use = within.find(isWanted);
    if (use) return { transaction: use.txHash };
    if (page.latestLedger < ledger) return "behind";
    if (within.length < TRANSACTIONS_PER_PAGE) return "absent";
    cursor = page.cursor;
  }
  return "out of reach";
}
