import { xdr } from "@stellar/stellar-sdk/base";
import * as z from "zod";
import { SECOND } from "../../core/clock.ts";
import type { StellarNetwork } from "../../core/networks.ts";
import type { Http } from "../../net/http-client.ts";
import type { Head } from "../account.ts";
import { type Call, type Rpc, RpcRejection, rpcFor } from "../rpc.ts";

const NO_TRANSACTION = "0".repeat(64);

export const ledgerNumber = z.int().positive();
export const transactionHash = z.string().regex(/^[0-9a-f]{64}$/);
const closeTime = z.coerce.number().positive();

const entriesReply = z.object({
  latestLedger: ledgerNumber,
  entries: z
    .array(
      z.object({
        key: z.string(),
        xdr: z.string(),
        lastModifiedLedgerSeq: z.int().optional(),
        liveUntilLedgerSeq: z.int().optional(),
      }),
    )
    .nullish(),
});

export const transactionReply = z.object({
  status: z.enum(["SUCCESS", "FAILED", "NOT_FOUND"]),
  envelopeXdr: z.string().optional(),
  resultMetaXdr: z.string().optional(),
});

export type TransactionReply = z.infer<typeof transactionReply>;

export interface Entry {
  data: xdr.LedgerEntryData;
  /** The ledger that last wrote it. */
  modified?: number;
  liveUntil?: number;
}

export function stellarRpc(network: StellarNetwork, url: URL, http: Http): Rpc {
  return rpcFor(network, url, http, async (call) => {
    const { passphrase } = z.object({ passphrase: z.string() }).parse(await call("getNetwork"));
    return passphrase === network.passphrase ? undefined : `"${passphrase}"`;
  });
}

/** The entries in the order of their keys, all as of the one ledger `height`. */
export async function readEntries(
  call: Call,
  wanted: readonly xdr.LedgerKey[],
): Promise<{ height: number; entries: (Entry | undefined)[] }> {
  const keys = wanted.map((key) => key.toXdr("base64"));
  const reply = entriesReply.parse(await call("getLedgerEntries", { keys: [...new Set(keys)] }));
  const entries = keys.map((key) => {
    const found = reply.entries?.find((entry) => entry.key === key);
    return (
      found && {
        data: xdr.LedgerEntryData.fromXdr(found.xdr, "base64"),
        modified: found.lastModifiedLedgerSeq || undefined,
        liveUntil: found.liveUntilLedgerSeq,
      }
    );
  });
  return { height: reply.latestLedger, entries };
}

export async function readTransaction(call: Call, hash: string): Promise<TransactionReply> {
  return transactionReply.parse(await call("getTransaction", { hash }));
}

/** getLatestLedger sends the whole ledger with its number. Asking after a transaction gives the number and time alone. */
export async function readHead(call: Call): Promise<Head> {
  const brief = z
    .object({ latestLedger: ledgerNumber, latestLedgerCloseTime: closeTime })
    .safeParse(await unlessRejected(call("getTransaction", { hash: NO_TRANSACTION })));
  if (brief.success) return { height: brief.data.latestLedger, time: brief.data.latestLedgerCloseTime * SECOND };
  const latest = z.object({ sequence: ledgerNumber, closeTime }).parse(await call("getLatestLedger"));
  return { height: latest.sequence, time: latest.closeTime * SECOND };
}

/** The two ends of the history that the RPC keeps. */
export async function readRetention(call: Call): Promise<{ latest: Head; oldest: Head }> {
  const ends = z
    .object({
      latestLedger: ledgerNumber,
      latestLedgerCloseTime: closeTime,
      oldestLedger: ledgerNumber,
      oldestLedgerCloseTime: closeTime,
    })
    .parse(await call("getTransaction", { hash: NO_TRANSACTION }));
  return {
    latest: { height: ends.latestLedger, time: ends.latestLedgerCloseTime * SECOND },
    oldest: { height: ends.oldestLedger, time: ends.oldestLedgerCloseTime * SECOND },
  };
}

/** Undefined if the RPC says no, as it does to a method that it lacks and to ledgers that it has forgotten. */
export function unlessRejected<T>(asking: Promise<T>): Promise<T | undefined> {
  return asking.catch((error: unknown) => {
    if (error instanceof RpcRejection) return undefined;
    throw error;
  });
}
