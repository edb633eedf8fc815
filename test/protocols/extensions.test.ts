import { HTTPFacilitatorClient, x402ResourceServer } from "@x402/core/server";
import { ExactEvmScheme } from "@x402/evm/exact/server";
import {
  createEIP712OfferReceiptIssuer,
  createOfferReceiptExtension,
  declareOfferReceiptExtension,
  verifyReceiptSignatureEIP712,
} from "@x402/extensions/offer-receipt";
import { declarePaymentIdentifierExtension, extractPaymentIdentifier } from "@x402/extensions/payment-identifier";
import {
  createSIWxResourceServerExtension,
  declareSIWxExtension,
  InMemorySIWxStorage,
} from "@x402/extensions/sign-in-with-x";
import { paymentMiddleware } from "@x402/hono";
import { Hono } from "hono";
import { generatePrivateKey, privateKeyToAccount } from "viem/accounts";
import { describe, expect, onTestFinished, test } from "vitest";
import { listen } from "../../src/net/listen.ts";
import { agentHere } from "../support/agents.ts";
import { randomAddress, signer } from "../support/homes.ts";
import { sharedSandbox } from "../support/sandbox.ts";
import { answer, atFirst, base64, offer, seller, server } from "../support/sellers.ts";

const world = sharedSandbox();

/** A seller on the official middleware, with one official extension. */
async function officialSeller(extensionFor, extensions, meddle = (_c, next) => next()) {
  const [app, payTo, network] = [new Hono(), randomAddress(), world.chain.network.id];
  const { url, close } = await listen(app.fetch);
  onTestFinished(close);
  const x402 = new x402ResourceServer(new HTTPFacilitatorClient({ url: world.facilitatorUrl }))
    .register(network, new ExactEvmScheme())
    .registerExtension(extensionFor(url));
  const routes = { "GET /item": { accepts: { scheme: "exact", price: "$0.01", network, payTo }, extensions } };
  app.get("/item", meddle, paymentMiddleware(routes, x402), (c) =>
    c.json({ goods: true, echo: c.req.header("sign-in-with-x") }),
  );
  return { url: `${url}/item`, payTo };
}

describe("payment-identifier", () => {
  const extensions = { "payment-identifier": declarePaymentIdentifierExtension(true) };

  test("is the payment's id: the same on a retry, and new for a new purchase", async () => {
    const agent = await agentHere(signer());
    const shop = await seller({ extensions, paid: atFirst(({ response }) => response.destroy()) });
    const ids = [await agent.buy(shop), await agent.buy(shop), await agent.buy(shop)].map(({ payment }) => payment.id);
    expect(shop.payments.map((payment) => extractPaymentIdentifier(payment))).toEqual(ids);
    expect(new Set(ids).size).toBe(2);
  });

  test("is kept when the other extensions are too large to echo", async () => {
    const shop = await seller({ extensions: { ...extensions, bazaar: { info: "x".repeat(10_000) } } });
    await (await agentHere(signer())).buy(shop);
    expect(Object.keys(shop.payments[0].extensions)).toEqual(["payment-identifier"]);
  });
});

describe("sign-in-with-x", () => {
  const remembering = (origin) => createSIWxResourceServerExtension({ origin, storage: new InMemorySIWxStorage() });

  test("what was bought is not bought again, and the proof is not shown", async () => {
    const [agent, shop] = [
      await agentHere(await world.buyer()),
      await officialSeller(remembering, declareSIWxExtension({ statement: "Sign in" })),
    ];
    expect((await agent.buy(shop)).payment.status).toBe("confirmed");
    expect(await agent.buy(shop)).toMatchObject({ body: { goods: true, echo: "[payment hidden]" }, payment: null });
    expect(await world.balance(shop.payTo)).toBe("0.01");
  });

  test("it fetches a lost answer from a seller that takes a signature only once", async () => {
    const loseIt = async (c, next) => {
      await next();
      if (c.res.headers.has("payment-response")) c.env.incoming.socket.destroy();
    };
    const [agent, shop] = [
      await agentHere(await world.buyer()),
      await officialSeller(remembering, declareSIWxExtension(), loseIt),
    ];
    const { error, payment } = await agent.buy(shop);
    expect(error.code).toBe("paid_not_delivered");
    expect(await agent.buy(shop)).toMatchObject({
      body: { goods: true },
      payment: { id: payment.id, status: "confirmed" },
    });
  });

  /** A seller that asks for a proof, and answers one with `status`. */
  async function asking({ info = () => ({}), chainId = "eip155:84532", status = 402 } = {}) {
    const shop = await seller({
      challenge: (response, { headers }) => {
        const own = {
          domain: shop.host,
          uri: shop.url,
          version: "1",
          nonce: "a1b2c3d4e5",
          issuedAt: new Date().toISOString(),
        };
        const extensions = {
          "sign-in-with-x": { info: { ...own, ...info(shop) }, supportedChains: [{ chainId, type: "eip191" }] },
        };
        const required = base64({ x402Version: 2, accepts: [offer()], extensions });
        answer(response, {}, { status: headers["sign-in-with-x"] ? status : 402, "payment-required": required });
      },
    });
    return { ...shop, proofs: () => shop.requests.filter(({ headers }) => headers["sign-in-with-x"]).length };
  }

  test.each([
    ["its own origin", {}, 1],
    ["another domain", { info: () => ({ domain: "bank.example" }) }, 0],
    ["another port", { info: () => ({ domain: "127.0.0.1", uri: "http://127.0.0.1/" }) }, 0],
    ["another URI", { info: () => ({ uri: "https://bank.example/login" }) }, 0],
    ["a URI that only begins like its own", { info: ({ origin }) => ({ uri: `${origin}@bank.example/` }) }, 0],
    ["a capability", { info: () => ({ resources: ["urn:recap:e30"] }) }, 0],
    ["a statement with lines of its own", { info: () => ({ statement: "Hi\n\nURI: https://bank.example" }) }, 0],
    ["a main network", { chainId: "eip155:8453" }, 0],
  ])("a proof is given to the called origin alone: %s", async (_name, options, proofs) => {
    const shop = await asking(options);
    expect((await (await agentHere(signer())).buy(shop)).payment.status).toBe("confirmed");
    expect(shop.proofs()).toBe(proofs);
  });

  test("nothing is signed for inspect_endpoint, nor for an origin that a redirect led to", async () => {
    const [agent, shop] = [await agentHere(signer()), await asking()];
    await agent.call("inspect_endpoint", { url: shop.url });
    await agent.buy(await server((_request, response) => answer(response, "", { status: 307, location: shop.url })));
    expect([shop.proofs(), shop.signatures()]).toEqual([0, 1]);
  });

  test("a seller that cannot read the proof is paid", async () => {
    expect((await (await agentHere(signer())).buy(await asking({ status: 400 }))).payment.status).toBe("confirmed");
  });

  test("a seller that fails on the proof is not paid", async () => {
    const shop = await asking({ status: 503 });
    expect([(await (await agentHere(signer())).buy(shop)).error.code, shop.signatures()]).toEqual(["http_error", 0]);
  });
});

test("a signed receipt is kept with its payment, and still verifies", async () => {
  const notary = privateKeyToAccount(generatePrivateKey());
  const issuer = createEIP712OfferReceiptIssuer(`did:pkh:eip155:1:${notary.address}#key-1`, notary.signTypedData);
  const shop = await officialSeller(() => createOfferReceiptExtension(issuer), declareOfferReceiptExtension());
  const environment = await world.buyer();
  const { payment } = await (await agentHere(environment)).buy(shop);
  const { receipt } = await (await agentHere(environment)).call("get_payment", { id: payment.id });
  expect(await verifyReceiptSignatureEIP712(receipt)).toMatchObject({
    signer: notary.address,
    payload: { resourceUrl: shop.url },
  });
});
