import { accept, type Result, refuse } from "../core/errors.ts";
import { FAMILIES, type Family, type Network } from "../core/networks.ts";
import { EVM_ADDRESSES } from "./evm/address.ts";
import { SOLANA_ADDRESSES } from "./solana/address.ts";
import { STELLAR_ADDRESSES } from "./stellar/address.ts";

/** How one family spells addresses and transactions. The server's start loads these, so they import no SDK. */
export interface Addresses {
  /** Whether the text has the look of one, mistyped or not. */
  resembles(text: string): boolean;
  /** Why money should not be sent to this address, if there is a reason. */
  whyNotPayee(address: string, network: Network): string | undefined;
  /** The one spelling of an address that a person typed, or why it has a typo. */
  proofread?(address: string): Promise<{ address: string } | { why: string }>;
  /** The one spelling of a transaction's id, if the text is one. */
  transaction(text: string): string | undefined;
}

const ADDRESSES: Record<Family, Addresses> = {
  evm: EVM_ADDRESSES,
  stellar: STELLAR_ADDRESSES,
  solana: SOLANA_ADDRESSES,
};

export function whyNotPayee(address: string, network: Network): string | undefined {
  return ADDRESSES[network.family].whyNotPayee(address, network);
}

export function familyOfAddress(text: string): Family | undefined {
  return FAMILIES.find((family) => ADDRESSES[family].resembles(text.trim()));
}

/** Letter case is only a checksum on EVM networks. Elsewhere it is part of the address. */
export function sameAddress(a: string, b: string): boolean {
  return /^0x/i.test(a) ? a.toLowerCase() === b.toLowerCase() : a === b;
}

export function readTransaction(text: unknown, network: Network): string | undefined {
  return typeof text === "string" ? ADDRESSES[network.family].transaction(text) : undefined;
}

/** An address that a person or a model typed. */
export async function readRecipient(typed: string, network: Network): Promise<Result<string>> {
  const address = typed.trim();
  const why = whyNotPayee(address, network);
  const read = why ? { why } : ((await ADDRESSES[network.family].proofread?.(address)) ?? { address });
  if ("address" in read) return accept(read.address);
  return refuse("invalid_input", {
    message: `The recipient ${read.why}${why === "is not an address" ? ` on ${network.title}` : ""}.`,
    next: "Nothing was sent. Copy the address again.",
  });
}
