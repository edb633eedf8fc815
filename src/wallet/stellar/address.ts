import type { Addresses } from "../addresses.ts";

export const STELLAR_ADDRESSES: Addresses = {
  resembles: (text) => /^[GCM][A-Z2-7]{50,70}$/i.test(text),
  whyNotPayee: (typed, network) => {
    const address = typed.toUpperCase();
    // USDC reports such a transfer as one to the account behind the address, so facilitators refuse it.
    if (/^M[A-Z2-7]{68}$/.test(address)) return "is a muxed address, and Purser pays only G… and C… addresses";
    if (!/^[GC][A-Z2-7]{55}$/.test(address)) return "is not an address";
    if (network.family === "stellar" && address === network.usdc.issuer) return "is USDC's issuer, which would burn it";
    return address === network.usdc.address ? "is the USDC contract itself" : undefined;
  },
  proofread: async (typed) => {
    const address = typed.toUpperCase();
    const { hasChecksum } = await import("./checksum.ts");
    return hasChecksum(address) ? { address } : { why: "fails its checksum, so it has a typo" };
  },
  transaction: (text) => (/^[0-9a-f]{64}$/i.test(text) ? text.toLowerCase() : undefined),
};
