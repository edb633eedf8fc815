import { accept, type Refusal, type Result, refuse } from "../../core/errors.ts";
import type { Money } from "../../core/money.ts";
import type { Family, Network } from "../../core/networks.ts";
import { lazily } from "../../core/waiting.ts";
import type { Account, Authorization, Head, Signed, Terms } from "../../wallet/account.ts";

/** What a voucher's text says. */
export interface Fields<On extends Network = Network> {
  network: On;
  payer: string;
  payTo: string;
  amount: Money;
  /** Seconds since 1970. */
  validBefore: number;
  /** The signature, and whatever else its family needs. */
  tail: Buffer;
}

/** What one who is offline has to go by. */
export interface Bearings {
  now: number;
  /** The last that was seen of a chain that counts a signature's life in blocks. */
  head?: Head;
}

/** One family's vouchers. */
export interface VoucherForm {
  /** Whether `head` is of any use to it. */
  needsHead: boolean;
  whyNotIssue?(terms: Terms, bearings: Bearings): Refusal | undefined;
  /** Makes no network call. */
  issue(account: Account, terms: Terms, bearings: Bearings): Promise<{ fields: Fields; signed: Signed }>;
  /** Undefined unless the fields are well formed, and spelt as `issue` spells them. */
  open(fields: Fields): { authorization: Authorization; genuine: boolean } | undefined;
  /** The time up to which its payee can count on it, in seconds since 1970. */
  safeUntil(network: Network, signed: Signed, bearings: Bearings): Result<number>;
  /** The window to ask a facilitator for, in seconds. */
  window(signed: Signed, bearings: Bearings): number;
}

const FORMS: Record<Family, () => Promise<Result<VoucherForm>>> = {
  evm: lazily(async () => accept((await import("./evm-form.ts")).EVM_FORM)),
  stellar: lazily(async () => accept((await import("./stellar-form.ts")).STELLAR_FORM)),
  solana: async () =>
    refuse("invalid_input", {
      message:
        "There are no vouchers on Solana: a payment there needs a recent blockhash, and is dead about a minute later.",
      next: "Nothing was signed. Use an EVM network or Stellar, or pay online.",
    }),
};

export async function formFor(network: Network): Promise<Result<VoucherForm>> {
  if (network.family !== "evm" || !network.usdc.permit2Only) return FORMS[network.family]();
  return refuse("invalid_input", {
    message: `There are no vouchers on ${network.title}: its USDC has no EIP-3009.`,
    next: "Nothing was signed. Use another network, or pay online.",
  });
}

export function badVoucher(why: string): Refusal {
  return refuse("bad_voucher", {
    message: `This voucher cannot be accepted. ${why}`,
    next: "Nothing was accepted, so give nothing for it. Ask the payer for another.",
  });
}
