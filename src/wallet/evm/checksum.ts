import { getAddress } from "viem";

/** Mixed case is a checksum, which catches a mistyped digit. */
export function proofread(typed: string): { address: string } | { why: string } {
  const digits = typed.slice(2);
  const hasChecksum = digits !== digits.toLowerCase() && digits !== digits.toUpperCase();
  const address = getAddress(typed);
  return hasChecksum && address !== typed ? { why: "fails its checksum, so it has a typo" } : { address };
}
