import type { Addresses } from "../addresses.ts";

const DIGITS = "123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz";
const ADDRESS = /^[1-9A-HJ-NP-Za-km-z]{32,44}$/;
const ADDRESS_BYTES = 32;
const ZERO_ADDRESS = "1".repeat(ADDRESS_BYTES);

export const SOLANA_ADDRESSES: Addresses = {
  resembles: (text) => ADDRESS.test(text),
  whyNotPayee: (address, network) => {
    if (!isSolanaAddress(address)) return "is not an address";
    if (address === ZERO_ADDRESS) return "is the zero address";
    return address === network.usdc.address ? "is the USDC mint itself" : undefined;
  },
  transaction: (text) => (/^[1-9A-HJ-NP-Za-km-z]{64,88}$/.test(text) ? text : undefined),
};

/** Counts the bytes without a base58 library, which every start of the server would load. */
export function isSolanaAddress(text: string): boolean {
  if (!ADDRESS.test(text)) return false;
  const digits = text.replace(/^1+/, "");
  const value = [...digits].reduce((sum, digit) => sum * 58n + BigInt(DIGITS.indexOf(digit)), 0n);
  const bytes = value === 0n ? 0 : Math.ceil(value.toString(16).length / 2);
  return text.length - digits.length + bytes === ADDRESS_BYTES;
}
