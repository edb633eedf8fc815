import type { Addresses } from "../addresses.ts";

const ADDRESS = /^[1-9A-HJ-NP-Za-km-z]{32,44}$/;

export const SOLANA_ADDRESSES: Addresses = {
  resembles: (text) => ADDRESS.test(text),
  whyNotPayee: (address, network) => {
    if (!ADDRESS.test(address)) return "is not an address";
    return address === network.usdc.address ? "is the USDC mint itself" : undefined;
  },
  transaction: (text) => (/^[1-9A-HJ-NP-Za-km-z]{64,88}$/.test(text) ? text : undefined),
};
