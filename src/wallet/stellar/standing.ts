import type { xdr } from "@stellar/stellar-sdk/base";
import type { Explanation } from "../../core/errors.ts";
import type { StellarNetwork } from "../../core/networks.ts";
import { howToOpenStellarAccount } from "../funding.ts";
import type { Call } from "../rpc.ts";
import { accountKey, holdingKey } from "./ledger-keys.ts";
import { type Entry, readEntries } from "./rpc.ts";

/** Half an XLM, in stroops. An account keeps two of these locked, and one more for each trustline. */
export const BASE_RESERVE = 5_000_000n;
const AUTHORIZED = 1;

/** One account, as the ledger has it. */
export interface Standing {
  account?: xdr.AccountEntry;
  trustline?: xdr.TrustLineEntry;
}

export function standingKeys(address: string, network: StellarNetwork): xdr.LedgerKey[] {
  return [accountKey(address), holdingKey(address, network)];
}

export function standingOf([account, trustline]: readonly (Entry | undefined)[]): Standing {
  return {
    account: account?.data.type === "account" ? account.data.account : undefined,
    trustline: trustline?.data.type === "trustline" ? trustline.data.trustLine : undefined,
  };
}

export async function readStanding(
  call: Call,
  address: string,
  network: StellarNetwork,
): Promise<Standing & { height: number }> {
  const { height, entries } = await readEntries(call, standingKeys(address, network));
  return { height, ...standingOf(entries) };
}

export function isAuthorized({ flags }: xdr.TrustLineEntry): boolean {
  return (flags & AUTHORIZED) !== 0;
}

/** Without what is frozen, or is on offer at Stellar's exchange. */
export function spendableUsdc({ trustline }: Standing): bigint {
  if (!trustline || !isAuthorized(trustline)) return 0n;
  return trustline.balance - (trustline.ext.type === "v1" ? trustline.ext.v1.liabilities.selling : 0n);
}

export function roomForUsdc({ limit, balance, ext }: xdr.TrustLineEntry): bigint {
  return limit - balance - (ext.type === "v1" ? ext.v1.liabilities.buying : 0n);
}

/** In stroops, above the reserve. */
export function spendableXlm({ account }: Standing): bigint {
  if (!account) return 0n;
  const more = account.ext.type === "v1" ? account.ext.v1 : undefined;
  const sponsors = more?.ext.type === "v2" ? more.ext.v2.numSponsoring - more.ext.v2.numSponsored : 0;
  const reserve = BigInt(2 + account.numSubEntries + sponsors) * BASE_RESERVE;
  return account.balance - reserve - (more?.liabilities.selling ?? 0n);
}

export function setUpNeeded(
  { account, trustline }: Standing,
  address: string,
  network: StellarNetwork,
): Explanation | undefined {
  if (trustline) {
    if (isAuthorized(trustline)) return undefined;
    return {
      message: `USDC's issuer has not authorised the trustline of ${address}, so it can neither pay nor be paid.`,
      next: "Only the issuer, Circle, can change that. Use another account or another network.",
    };
  }
  if (!account) {
    return {
      message: `The account ${address} does not exist on ${network.title} yet.`,
      next: howToOpenStellarAccount(address, network),
    };
  }
  return {
    message: `The account ${address} has no USDC trustline, so it cannot hold USDC.`,
    next: `\`purser wallet trustline\` adds one, which locks 0.5 XLM. Then send it USDC on ${network.title}.`,
  };
}
