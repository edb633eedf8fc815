import { createRequire } from "node:module";
import { json } from "node:stream/consumers";
import { Keypair } from "@stellar/stellar-sdk/base";
import { createEd25519Signer } from "@x402/stellar";
import { ExactStellarScheme } from "@x402/stellar/exact/facilitator";
import { formatMoney } from "../../src/core/money.ts";
import { STELLAR_TESTNET } from "../../src/core/networks.ts";
import { listenWith } from "../../src/net/listen.ts";
import { StellarLedger, XLM } from "./stellar-ledger.ts";
import { serveStellarRpc } from "./stellar-rpc.ts";

/** The facilitator asks a hard-coded Horizon for the pace of ledgers. Its copy of the SDK is given the answer here. */
function answerForHorizon(secondsPerLedger) {
  const here = createRequire(import.meta.url);
  const { Horizon } = createRequire(here.resolve("@x402/stellar"))("@stellar/stellar-sdk");
  const records = [secondsPerLedger, 0].map((seconds) => ({ closed_at: new Date(seconds * 1000).toISOString() }));
  const query = { limit: () => query, order: () => query, call: async () => ({ records }) };
  Horizon.Server.prototype.ledgers = () => query;
}

/** The stand-in network, with the official facilitator settling on it: as an object, and at a URL. */
export async function startStellarChain() {
  const network = STELLAR_TESTNET;
  const ledger = new StellarLedger(network);
  const rpc = await serveStellarRpc(ledger);
  answerForHorizon(6);

  /** `usdc` is in units of seven decimals, and `xlm` in stroops. */
  function newAccount({ usdc = 0n, xlm = (3n * XLM) / 2n, exists = true, trustline = exists } = {}) {
    const keys = Keypair.random();
    const address = keys.publicKey();
    if (exists) ledger.setAccount(address, { balance: xlm });
    if (trustline) ledger.trust(address, { balance: usdc });
    return { address, secret: keys.secret(), keys };
  }

  const signer = createEd25519Signer(newAccount({ xlm: 10_000n * XLM }).secret, network.id);
  const scheme = new ExactStellarScheme([signer], { rpcConfig: { url: rpc.url } });
  // One at a time, since they share the sequence number of one account.
  let turn = Promise.resolve();
  const facilitator = {
    verify: (payment, requirements) => scheme.verify(payment, requirements),
    settle: (payment, requirements) => {
      turn = turn.then(() => scheme.settle(payment, requirements));
      return turn;
    },
  };
  const front = await listenWith(async (request, response) => {
    const step = facilitator[request.url.slice(1)];
    const { paymentPayload, paymentRequirements } = step ? await json(request) : {};
    const kinds = [{ x402Version: 2, scheme: "exact", network: network.id, extra: scheme.getExtra() }];
    const body = step ? await step(paymentPayload, paymentRequirements) : { kinds, extensions: [], signers: {} };
    response.writeHead(200, { "content-type": "application/json" }).end(JSON.stringify(body));
  });

  return {
    network,
    ledger,
    rpcUrl: rpc.url,
    facilitator,
    facilitatorUrl: front.url,
    newAccount,
    balance: (address) =>
      formatMoney({ units: ledger.holdings.get(address)?.balance ?? 0n, asset: network.usdc.asset }),
    stop: () => Promise.all([rpc.close(), front.close()]),
  };
}
