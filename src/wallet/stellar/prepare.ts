import { accept, type Refusal, type Result, refuse } from "../../core/errors.ts";
import type { Head } from "../account.ts";
import type { Rpc } from "../rpc.ts";
import type { Transfer } from "./authorization.ts";
import { hasChecksum, isAccount } from "./checksum.ts";
import { instanceKey, memoRequiredKey } from "./ledger-keys.ts";
import { type Entry, readEntries } from "./rpc.ts";
import { isAuthorized, roomForUsdc, setUpNeeded, standingKeys, standingOf } from "./standing.ts";

/** One question gives the newest ledger, and whether both sides can take part. */
export async function prepareTransfer({ ask, call }: Rpc, transfer: Transfer, payer: string): Promise<Result<Head>> {
  const { network, payTo } = transfer;
  if (!hasChecksum(payTo)) return unpayable(payTo, "fails its checksum, so it has a typo");
  const payeeKeys = isAccount(payTo) ? [...standingKeys(payTo, network), memoRequiredKey(payTo)] : [instanceKey(payTo)];
  const payerKeys = standingKeys(payer, network);
  const read = await ask(() => readEntries(call, [...payerKeys, ...payeeKeys]));
  if (!read.ok) return read;

  const { height, entries } = read.value;
  const needed = setUpNeeded(standingOf(entries), payer, network);
  if (needed) return refuse("insufficient_funds", needed);
  const why = whyCannotReceive(transfer, entries.slice(payerKeys.length));
  return why ? unpayable(payTo, why) : accept({ height, time: Date.now() });
}

function whyCannotReceive({ network, payTo, amount }: Transfer, entries: (Entry | undefined)[]): string | undefined {
  // USDC would credit a contract that is not there.
  if (!isAccount(payTo)) return entries[0] ? undefined : `is not a contract on ${network.title}`;
  const { account, trustline } = standingOf(entries);
  if (!trustline) return account ? "has no USDC trustline" : `does not exist on ${network.title}`;
  if (!isAuthorized(trustline)) return "has a USDC trustline that the issuer has not authorised";
  if (roomForUsdc(trustline) < amount.units) return "has a USDC trustline with no room for this amount";
  return entries.at(-1) ? "requires a memo, which this kind of transfer cannot carry" : undefined;
}

function unpayable(payTo: string, why: string): Refusal {
  return refuse("no_payable_offer", {
    message: `The payee ${payTo} ${why}.`,
    next: "Only the payee can put that right, or give another address.",
  });
}
