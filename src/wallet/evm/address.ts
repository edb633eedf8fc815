import type { Addresses } from "../addresses.ts";

export const EVM_ADDRESSES: Addresses = {
  resembles: (text) => /^0x/i.test(text),
  whyNotPayee: (address, network) => {
    if (!/^0x[0-9a-fA-F]{40}$/.test(address)) return "is not an address";
    if (BigInt(address) === 0n) return "is the zero address";
    return address.toLowerCase() === network.usdc.address.toLowerCase() ? "is the USDC contract itself" : undefined;
  },
  proofread: async (typed) => (await import("./checksum.ts")).proofread(typed),
  transaction: (text) => (/^0x[0-9a-f]{64}$/i.test(text) ? text.toLowerCase() : undefined),
};
