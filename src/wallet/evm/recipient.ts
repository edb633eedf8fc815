import { getAddress } from "viem";
import { accept, type Result, refuse } from "../../core/errors.ts";
import type { Network } from "../../core/networks.ts";
import { whyNotPayee } from "./address.ts";

/** An address that a person or a model typed, with its checksum. */
export function readRecipient(typed: string, network: Network): Result<string> {
  const address = typed.trim();
  const mistake = whyNotPayee(address, network) ?? whyMistyped(address);
  if (!mistake) return accept(getAddress(address));
  return refuse("invalid_input", {
    message: `The recipient ${mistake}.`,
    next: "Nothing was sent. Copy the address again.",
  });
}

/** Mixed case is a checksum, which catches a mistyped digit. */
function whyMistyped(address: string): string | undefined {
  const digits = address.slice(2);
  const hasChecksum = digits !== digits.toLowerCase() && digits !== digits.toUpperCase();
  return hasChecksum && getAddress(address) !== address ? "fails its checksum, so it has a typo" : undefined;
}
