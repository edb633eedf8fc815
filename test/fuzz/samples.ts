import { BASE_SEPOLIA, SOLANA_DEVNET, STELLAR_TESTNET } from "../../src/core/networks.ts";
import { KEYRINGS } from "../../src/wallet/families.ts";
import { offer } from "../support/sellers.ts";

export const PAYEE = offer().payTo;
export const TRANSACTION = `0x${"ab".repeat(32)}`;
const STELLAR_PAYEE = "GAAZI4TCR3TY5OJHCTJC2A4QSY6CJWJH5IAJTGKIN2ER7LBNVKOCCWN7";
const SOLANA_PAYEE = "9WzDXwBbmkg8ZTbNMqUxvQRAyrZzDsGYdLVL9zYtAWWM";

export async function newKeys() {
  const keys = Object.entries(KEYRINGS).map(async ([family, load]) => [family, (await load()).generate()]);
  return Object.fromEntries(await Promise.all(keys));
}

export const SCHEMA = {
  type: "object",
  required: ["city"],
  properties: { city: { type: "string", examples: ["Oslo"] } },
};

export const BAZAAR = {
  info: {
    input: { method: "GET", bodyType: "json", queryParams: { city: "Oslo" } },
    output: { example: { sky: "clear" } },
  },
  schema: { properties: { input: { properties: { queryParams: SCHEMA } } } },
};

export const V2 = {
  x402Version: 2,
  error: "Payment required",
  resource: { url: "https://seller.example/item", description: "The sky" },
  accepts: [offer()],
  extensions: { bazaar: BAZAAR, "payment-identifier": { info: { required: true } } },
};

const input = { method: "GET", queryParams: { city: { type: "string", required: true, description: "Where" } } };
export const V1 = {
  x402Version: 1,
  accepts: [offer({ amount: undefined, maxAmountRequired: "10000", network: "base-sepolia", outputSchema: { input } })],
};

export const OTHER_WAYS = [
  offer({ scheme: "upto", extra: { facilitatorAddress: PAYEE, assetTransferMethod: "permit2" } }),
  offer({ extra: { assetTransferMethod: "permit2", verifyingContract: BASE_SEPOLIA.usdc.address } }),
  offer({ payTo: STELLAR_PAYEE, extra: { areFeesSponsored: true } }, STELLAR_TESTNET),
  offer({ payTo: SOLANA_PAYEE, extra: { feePayer: SOLANA_PAYEE, memo: "order 1" } }, SOLANA_DEVNET),
].map((one) => ({ x402Version: 2, accepts: [one] }));

export const MPP_REQUEST = {
  amount: "10000",
  currency: BASE_SEPOLIA.usdc.address,
  recipient: PAYEE,
  methodDetails: { chainId: BASE_SEPOLIA.chainId, credentialTypes: ["authorization"], splits: [] },
};

export function mppChallenge(request = JSON.stringify(MPP_REQUEST)) {
  const encoded = Buffer.from(request).toString("base64url");
  return `Basic realm="x", Payment id="a\\"1", realm="shop", method="evm", intent=charge, expires="2999-01-01T00:00:00Z", header="Authorization", request="${encoded}"`;
}

export const RECEIPT = {
  success: true,
  transaction: TRANSACTION,
  network: BASE_SEPOLIA.id,
  errorReason: "none",
  extensions: { "offer-receipt": { info: { receipt: { format: "jws", signature: "a.b.c" } } } },
};

export const CONFIG = {
  limits: { perCall: "0.10", perDay: 20, perMonth: "$200", callsPerMinute: 60, approveAbove: "1" },
  services: { allow: ["*.example.com", "https://a.example:8443/"], block: "[::1]" },
  payees: { block: [PAYEE], minTrustScore: 50 },
  networks: ["base", "stellar"],
  cards: { currency: "eur", perDay: "€100" },
  offline: { maxPendingCount: 3, windowMinutes: 0.5, maxPendingValue: { GBP: "50", default: 10 }, maxPerDay: "1000" },
};

export const MANIFEST = {
  name: "weather",
  description: "The sky",
  version: "1.0",
  tags: ["data"],
  base_url: "https://seller.example/v1",
  payment: { asset: "USDC", payTo: PAYEE, networks: [{ network: "base-sepolia", payTo: PAYEE }, "base"] },
  endpoints: [{ path: "/sky/{city}/:day?units=si", method: "GET", priceUsdc: "0.01", inputSchema: SCHEMA }],
};
