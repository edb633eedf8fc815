import { buffer } from "node:stream/consumers";
import { onTestFinished } from "vitest";
import { BASE_SEPOLIA } from "../../src/core/networks.ts";
import { listenWith } from "../../src/net/listen.ts";
import { randomAddress } from "./homes.ts";

export const base64 = (value) => Buffer.from(JSON.stringify(value)).toString("base64");

/** A loopback server that remembers what it was sent. */
export async function server(handle) {
  const requests = [];
  const { url, close } = await listenWith(async (request, response) => {
    const seen = {
      method: request.method,
      path: request.url,
      headers: request.headers,
      body: String(await buffer(request)),
    };
    requests.push(seen);
    await handle(seen, response);
  });
  onTestFinished(close);
  return { url, origin: url, host: new URL(url).host, requests };
}

export function answer(response, body, { status = 200, ...headers } = {}) {
  const isJson = typeof body !== "string" && !Buffer.isBuffer(body);
  response.writeHead(status, { "content-type": isJson ? "application/json" : "text/plain", ...headers });
  response.end(isJson ? JSON.stringify(body) : body);
}

export function offer(changes = {}, network = BASE_SEPOLIA) {
  return {
    scheme: "exact",
    network: network.id,
    amount: "10000",
    asset: network.usdc.address,
    payTo: "0x1111111111111111111111111111111111111111",
    maxTimeoutSeconds: 60,
    extra: network.usdc.domain,
    ...changes,
  };
}

/**
 * A seller whose conduct after it is handed a payment is the test's to script. `settle` goes through the official
 * facilitator, at a URL or as an object, if one is given; without one it makes up a receipt, for tests with no chain.
 */
export async function seller({
  facilitatorUrl,
  facilitator,
  terms = {},
  network,
  challenge,
  extensions,
  paid = deliver,
} = {}) {
  const own = offer({ payTo: randomAddress(), ...terms }, network);
  const payments = [];
  const receipts = new Map();

  async function settle(payment) {
    const { nonce, from } = payment.payload.authorization ?? {};
    const body = JSON.stringify({ paymentPayload: payment, paymentRequirements: own });
    const settling = async () => {
      if (facilitator) return facilitator.settle(payment, own);
      if (facilitatorUrl) return (await fetch(`${facilitatorUrl}/settle`, { method: "POST", body })).json();
      return { success: true, transaction: nonce, network: own.network, payer: from };
    };
    const signature = JSON.stringify(payment.payload);
    if (!receipts.has(signature)) receipts.set(signature, settling());
    const receipt = await receipts.get(signature);
    return { receipt, header: { "payment-response": base64(receipt) } };
  }

  const listening = await server(async (request, response) => {
    const header = request.headers["payment-signature"] ?? request.headers["x-payment"];
    const required = { x402Version: 2, resource: { url: listening.url + request.path }, accepts: [own], extensions };
    const demand = (error) => answer(response, {}, { status: 402, "payment-required": base64({ ...required, error }) });
    if (!header) return challenge ? challenge(response, request, demand) : demand();

    const payment = JSON.parse(Buffer.from(header, "base64").toString());
    const nth = payments.push(payment);
    const sale = { request, response, payment, nth, demand, settle: () => settle(payment) };
    await paid({ ...sale, deliver: () => deliver(sale) });
  });

  return {
    ...listening,
    url: `${listening.url}/item`,
    offer: own,
    payTo: own.payTo,
    payments,
    settle,
    signatures: () => new Set(payments.map(({ payload }) => JSON.stringify(payload))).size,
  };
}

export async function deliver({ response, settle, demand }) {
  const { receipt, header } = await settle();
  if (receipt.success) answer(response, { goods: true }, header);
  else demand(receipt.errorReason);
}

/** A seller that settles, and answers with this body and these headers. */
export function sellerOf(body, headers = {}) {
  return seller({
    paid: async ({ response, settle }) => answer(response, body, { ...headers, ...(await settle()).header }),
  });
}

/** Scripts the first payment that arrives. Later ones are settled and answered. */
export function atFirst(conduct) {
  return (sale) => (sale.nth === 1 ? conduct(sale) : sale.deliver());
}

/** A promise that a test resolves when it is ready. */
export function gate() {
  let open = () => {};
  const opened = new Promise((resolve) => {
    open = resolve;
  });
  return { open, opened };
}

/** An RPC in front of the real one. `meddle` may answer a call itself. */
export function rpcProxy(upstream, meddle = () => undefined) {
  return server(async ({ body }, response) => {
    const call = JSON.parse(body);
    const own = await meddle(call, response);
    if (response.headersSent) return;
    const headers = { "content-type": "application/json" };
    const passed = () => fetch(upstream, { method: "POST", headers, body }).then((reply) => reply.json());
    answer(response, own ? { jsonrpc: "2.0", id: call.id, ...own } : await passed());
  });
}
