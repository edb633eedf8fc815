import { setTimeout as sleep } from "node:timers/promises";
import {
  Account,
  Keypair,
  SorobanDataBuilder,
  TimeoutInfinite,
  type Transaction,
  TransactionBuilder,
  xdr,
} from "@stellar/stellar-sdk/base";
import * as z from "zod";
import { SECOND } from "../../core/clock.ts";
import { maskSecrets } from "../../core/errors.ts";
import type { StellarNetwork } from "../../core/networks.ts";
import { oneLine } from "../../core/text.ts";
import { type Call, RpcFailure, RpcRejection } from "../rpc.ts";
import type { StellarAccount } from "./account.ts";
import { readTransaction, type TransactionReply } from "./rpc.ts";
import { readStanding } from "./standing.ts";

/** In stroops. It is a bid: the network charges only the going rate. */
export const INCLUSION_FEE = 10_000n;
/** 0.2 XLM, whatever an RPC asks for. */
export const MAX_RESOURCE_FEE = 2_000_000n;
const VALID_FOR_LEDGERS = 12;
const INCLUSION_WAIT_MS = 20 * SECOND;
const POLL_MS = SECOND;

const simulationReply = z.union([z.object({ error: z.string() }), z.object({ transactionData: z.string() })]);
const sendReply = z.object({ status: z.string(), errorResultXdr: z.string().optional() });

export interface Sent {
  transaction: string;
  status: TransactionReply["status"];
}

/** Sends one operation at `account`'s own cost, and waits for it: the network takes one at a time from an account. */
export async function transact(
  call: Call,
  network: StellarNetwork,
  account: StellarAccount,
  operation: xdr.Operation,
  declared?: xdr.SorobanTransactionData,
): Promise<Sent> {
  const { account: source, height } = await readStanding(call, account.address, network);
  if (!source) throw new RpcFailure(`It has no account ${account.address}.`);
  const build = (sorobanData?: xdr.SorobanTransactionData): Transaction =>
    new TransactionBuilder(new Account(account.address, source.seqNum.toString()), {
      fee: INCLUSION_FEE.toString(),
      networkPassphrase: network.passphrase,
      ledgerbounds: { minLedger: 0, maxLedger: height + VALID_FOR_LEDGERS },
      sorobanData,
    })
      .addOperation(operation)
      .setTimeout(TimeoutInfinite)
      .build();

  const transaction = build(declared && (await measure(call, build(declared))));
  const hash = transaction.hash();
  const hint = Keypair.fromPublicKey(account.address).signatureHint();
  transaction.addDecoratedSignature(new xdr.DecoratedSignature({ hint, signature: account.signHash(hash) }));
  await send(call, transaction);
  return awaitInclusion(call, Buffer.from(hash).toString("hex"));
}

/**
 * A transfer that would fail is refused here for nothing. The simulation's byte counts fit only its own footprint, so
 * both are taken. Neither can change what was authorised.
 */
async function measure(call: Call, transaction: Transaction): Promise<xdr.SorobanTransactionData> {
  const reply = simulationReply.parse(await call("simulateTransaction", { transaction: transaction.toXdr() }));
  // The lines after the first quote the authorization.
  if ("error" in reply)
    throw new RpcRejection(`The transfer would fail: ${oneLine(maskSecrets(reply.error.split("\n")[0] ?? ""), 160)}`);
  const data = SorobanDataBuilder.fromXdr(reply.transactionData);
  const { resourceFee } = data;
  if (resourceFee > MAX_RESOURCE_FEE)
    throw new RpcRejection(`The fee would be ${resourceFee} stroops, and Purser pays ${MAX_RESOURCE_FEE} at most.`);
  return data;
}

async function send(call: Call, transaction: Transaction): Promise<void> {
  const { status, errorResultXdr } = sendReply.parse(
    await call("sendTransaction", { transaction: transaction.toXdr() }),
  );
  if (status === "PENDING" || status === "DUPLICATE") return;
  const why = errorResultXdr ? xdr.TransactionResult.fromXdr(errorResultXdr, "base64").result.type : status;
  throw new RpcRejection(`It did not take the transaction: ${oneLine(why, 40)}.`);
}

async function awaitInclusion(call: Call, transaction: string): Promise<Sent> {
  for (const end = performance.now() + INCLUSION_WAIT_MS; ; await sleep(POLL_MS)) {
    const { status } = await readTransaction(call, transaction);
    if (status !== "NOT_FOUND" || performance.now() >= end) return { transaction, status };
  }
}
