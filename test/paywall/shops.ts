import { writeFileSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { ExactEvmScheme } from "@x402/evm/exact/client";
import { ExactEvmSchemeV1 } from "@x402/evm/exact/v1/client";
import { wrapFetchWithPayment, x402Client } from "@x402/fetch";
import { generatePrivateKey, privateKeyToAccount } from "viem/accounts";
import { expect, onTestFinished } from "vitest";
import { rpcVariable } from "../../src/config/variables.ts";
import { usdc } from "../../src/core/money.ts";
import { listenWith } from "../../src/net/listen.ts";
import { readPriceList } from "../../src/paywall/prices/price-list.ts";
import { paywallListener } from "../../src/paywall/proxy/paywall-server.ts";
import { Upstream } from "../../src/paywall/proxy/upstream.ts";
import { openTill } from "../../src/paywall/till.ts";
import { createPurser } from "../../src/purchase/purser.ts";
import { auditLedger } from "../../src/spending/audit.ts";
import { AUTHORIZATION, domainOf } from "../../src/wallet/evm/typed-data.ts";
import { agentHere, startCommand } from "../support/agents.ts";
import { emptyHome, randomAddress, tempFolder } from "../support/homes.ts";
import { base64 } from "../support/sellers.ts";

export function saved(content) {
  const path = join(tempFolder(), "prices.json");
  writeFileSync(path, typeof content === "string" || Buffer.isBuffer(content) ? content : JSON.stringify(content));
  return path;
}

/** A seller's settings, with no key. */
export function keyless({ chain, facilitatorUrl }, extra) {
  const { network, rpcUrl } = chain;
  return emptyHome({
    NETWORK: network.name,
    [rpcVariable(network)]: rpcUrl,
    PURSER_FACILITATOR_URL: facilitatorUrl,
    ...extra,
  });
}

/** The parts of `purser sell`, in this process. */
export async function shopHere(
  world,
  upstreamUrl,
  prices = { price: "0.01" },
  { secret, clock, settings, origins = [], payTo = randomAddress() } = {},
) {
  const environment = keyless(world, settings);
  const purser = createPurser({ environment, local: true, clock });
  const { value: till } = await openTill(purser, { payTo });
  const upstream = new Upstream(new URL(upstreamUrl), secret);
  const shop = { till, upstream, origins, prices: readPriceList(saved(prices)).value, closing: purser.closing };
  const [listener, responses] = [paywallListener(shop), []];
  const { url, close } = await listenWith((request, response) => {
    responses.push(response);
    return listener(request, response);
  });
  onTestFinished(() => Promise.all([close(), upstream.close(), purser.close()]));
  return { url, payTo, environment, responses, context: till.context };
}

export async function shopProcess(args, environment) {
  const running = startCommand(["sell", "--port", "0", ...args], environment);
  await expect.poll(() => running.output.stderr).toMatch(/Sales pay/);
  return { ...running, url: running.output.stderr.match(/http:\S+/)[0] };
}

/** The seller's earnings and its balance on the chain, after an audit. */
export async function books(world, { environment, payTo }) {
  const owner = await agentHere(environment);
  const { problems } = await owner.purser.store.snapshot((db) => auditLedger(db));
  const { earnings, spentToday, queue } = await owner.summary();
  expect([problems, spentToday, queue.depth]).toEqual([[], "0.00", 0]);
  return { ...earnings, chain: await world.balance(payTo) };
}

/** The official client, with a key of its own. */
export async function stockBuyer(world, units = 1_000_000n) {
  const account = privateKeyToAccount(generatePrivateKey());
  await world.chain.mint(account.address, usdc(units));
  const client = new x402Client()
    .register("eip155:*", new ExactEvmScheme(account))
    .registerV1("base-sepolia", new ExactEvmSchemeV1(account));
  const sign = async (url, changes) => {
    const challenge = JSON.parse(atob((await fetch(url)).headers.get("payment-required")));
    return client.createPaymentPayload({ ...challenge, accepts: [{ ...challenge.accepts[0], ...changes }] });
  };
  /** Spends the same nonce on a transfer to someone else. */
  const resign = async ({ payload, accepted }, to) => {
    const authorization = { ...payload.authorization, to };
    const typed = {
      domain: domainOf(world.chain.network),
      types: AUTHORIZATION,
      primaryType: "TransferWithAuthorization",
    };
    const signature = await account.signTypedData({ ...typed, message: authorization });
    return { x402Version: 2, accepted: { ...accepted, payTo: to }, payload: { authorization, signature } };
  };
  return { address: account.address, client, sign, resign, fetch: wrapFetchWithPayment(fetch, client) };
}

/** Sends the path as it is spelt, which fetch would not. */
export function send({ url }, path, { payment, body, headers, method } = {}) {
  const all = { ...(payment && { "payment-signature": base64(payment) }), ...headers };
  return new Promise((resolve, reject) => {
    request(url, { path, method, headers: all, agent: false }, (response) =>
      text(response).then(
        (said) => resolve({ status: response.statusCode, headers: response.headers, text: said }),
        reject,
      ),
    )
      .on("error", reject)
      .end(body);
  });
}

export function gate() {
  let open = null;
  return Object.assign(
    new Promise((resolve) => {
      open = resolve;
    }),
    { open },
  );
}
