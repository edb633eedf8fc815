import type { Addresses } from "../addresses.ts";

export const STELLAR_ADDRESSES: Addresses = {
  resembles: (text) => /^[GCM][A-Z2-7]{50,70}$/i.test(text),
  whyNotPayee: (address, network) => {
    if (!/^[GC][A-Z2-7]{55}$/.test(address)) return "is not an address";
    return address === network.usdc.address ? "is the USDC contract itself" : undefined;
  },
  transaction: (text) => (/^[0-9a-f]{64}$/i.test(text) ? text.toLowerCase() : undefined),
};
