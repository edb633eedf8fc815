// For the benchmark: one seller on the Stellar stand-in or on litesvm, settling through the official facilitator.
// It tells its parent its URL and a funded buyer's settings, and then answers each message with its number of sales.
import { rpcVariable } from "../../src/config/variables.ts";
import { listenWith } from "../../src/net/listen.ts";
import { decodeHeader, encodeHeader } from "../../src/protocols/x402/encoding.ts";
import { SOLANA_KEYRING } from "../../src/wallet/solana/account.ts";

const WORLDS = {
  async stellar() {
    const chain = await (await import("./stellar-chain.ts")).startStellarChain();
    const payTo = chain.newAccount().address;
    return {
      ...chain,
      terms: { payTo, amount: "100000", extra: { areFeesSponsored: true } },
      key: { STELLAR_SECRET: chain.newAccount({ usdc: 10n ** 9n }).secret },
      sales: async () => Number(chain.ledger.holdings.get(payTo).balance / 100_000n),
    };
  },
  async solana() {
    const { randomSolanaAddress, startSolana } = await import("./solana-chain.ts");
    const chain = await startSolana();
    const { facilitator, feePayer } = await (await import("./solana-facilitator.ts")).solanaFacilitator(chain);
    const [payTo, key] = [randomSolanaAddress(), SOLANA_KEYRING.generate()];
    await chain.setUsdc(payTo, 0n);
    await chain.setUsdc(SOLANA_KEYRING.account(key).address, 10n ** 8n);
    return {
      ...chain,
      facilitator,
      terms: { payTo, amount: "10000", extra: { feePayer } },
      key: { SOLANA_PRIVATE_KEY: key },
      sales: async () => Number((await chain.balanceOf(payTo)).units / 10_000n),
    };
  },
};

const { network, rpcUrl, facilitator, terms, key, sales } = await WORLDS[process.argv[2]]();
const offer = { scheme: "exact", network: network.id, asset: network.usdc.address, maxTimeoutSeconds: 60, ...terms };

const { url } = await listenWith(async (request, response) => {
  const payment = decodeHeader(request.headers["payment-signature"]);
  const receipt = payment && (await facilitator.settle(payment, offer));
  if (receipt?.success) response.writeHead(200, { "payment-response": encodeHeader(receipt) }).end("goods");
  else response.writeHead(402, { "payment-required": encodeHeader({ x402Version: 2, accepts: [offer] }) }).end();
});

process.on("message", async () => process.send(await sales()));
process.on("disconnect", () => process.exit());
process.send({ url, environment: { ...key, NETWORK: network.name, [rpcVariable(network)]: rpcUrl } });
