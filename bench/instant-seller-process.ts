import { EVM_NETWORKS } from "../src/core/evm-networks.ts";
import { listenWith } from "../src/net/listen.ts";
import { decodeHeader, encodeHeader } from "../src/protocols/x402/encoding.ts";

interface SentPayment {
  payload?: { signature?: string; authorization?: Record<"from" | "to" | "value" | "nonce", string> };
}

const network = EVM_NETWORKS.find(({ name }) => name === process.argv[2]);
if (!network) throw new Error(`There is no EVM network "${process.argv[2]}".`);

const OFFER = {
  scheme: "exact",
  network: network.id,
  amount: "10000",
  asset: network.usdc.address,
  payTo: "0x1111111111111111111111111111111111111111",
  maxTimeoutSeconds: 60,
  extra: network.usdc.domain,
};
const JSON_TYPE = { "content-type": "application/json" };
const GOODS = JSON.stringify({ city: "Lisbon", celsius: 17, sky: "clear" });

const nonces = new Set<string>();

const { url } = await listenWith((request, response) => {
  const sent = decodeHeader(request.headers["payment-signature"]?.toString()) as SentPayment | undefined;
  const { signature, authorization } = sent?.payload ?? {};
  if (!signature || authorization?.to !== OFFER.payTo || authorization.value !== OFFER.amount) {
    const challenge = { x402Version: 2, resource: { url: url + request.url }, accepts: [OFFER] };
    response.writeHead(402, { ...JSON_TYPE, "payment-required": encodeHeader(challenge) }).end("{}");
    return;
  }
  nonces.add(authorization.nonce);
  const receipt = {
    success: true,
    transaction: authorization.nonce,
    network: OFFER.network,
    payer: authorization.from,
  };
  response.writeHead(200, { ...JSON_TYPE, "payment-response": encodeHeader(receipt) }).end(GOODS);
});

process.on("message", () => process.send?.(nonces.size));
process.on("disconnect", () => process.exit());
process.send?.({ url: `${url}/weather` });
