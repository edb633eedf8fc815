import type { Network } from "../../core/networks.ts";

/** Why money should not be sent to this address, if there is a reason. */
export function whyNotPayee(address: string, network: Network): string | undefined {
  if (!/^0x[0-9a-fA-F]{40}$/.test(address)) return "is not an address";
  if (BigInt(address) === 0n) return "is the zero address";
  return address.toLowerCase() === network.usdc.address.toLowerCase() ? "is the USDC contract itself" : undefined;
}
