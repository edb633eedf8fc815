import { describe, expect, test } from "vitest";
import { BASE } from "../../src/core/networks.ts";
import { agentHere } from "../support/agents.ts";
import { DEAD_URL, emptyHome, signer } from "../support/homes.ts";
import { answer, base64, offer, seller, server } from "../support/sellers.ts";

const hasPayment = ({ headers }) => "payment-signature" in headers || "x-payment" in headers;

test("method, headers and body survive the paid retry", async () => {
  const [agent, shop] = [await agentHere(signer()), await seller()];
  await agent.buy(`${shop.url}?q=a%20b#part`, {
    method: "put",
    headers: { "X-Api-Key": "k", "Content-Length": 1 },
    body: { city: "東京" },
  });
  const request = {
    method: "PUT",
    path: "/item?q=a%20b",
    body: '{"city":"東京"}',
    headers: { "x-api-key": "k", "content-type": "application/json" },
  };
  expect(shop.requests).toMatchObject([request, request]);
});

test.each([
  [{ body: '{ "a": 1 }' }, "POST", "application/json", '{ "a": 1 }'],
  [{ body: "hello" }, "POST", "text/plain; charset=utf-8", "hello"],
  [
    { body: "a=1", headers: '{"Content-Type":"application/x-www-form-urlencoded"}' },
    "POST",
    "application/x-www-form-urlencoded",
    "a=1",
  ],
  [{ method: "GET", body: {} }, "GET", undefined, ""],
  [{ method: null, headers: null, body: "", maxPrice: null, idempotencyKey: "" }, "GET", undefined, ""],
])("%j is sent as the model meant it", async (args, method, type, body) => {
  const [agent, shop] = [await agentHere(signer()), await seller()];
  await agent.buy(shop, args);
  const sent = shop.requests[1];
  expect([sent.method, sent.headers["content-type"], sent.body]).toEqual([method, type, body]);
});

test.each([
  [{ url: null }, "invalid_input", /url is required/],
  [{ url: "seller.example/item" }, "invalid_input", /whole URL/],
  [{ max_price: "0.001" }, "invalid_input", /Did you mean maxPrice/],
  [{ maxPrice: "cheap" }, "invalid_input", /maxPrice: it is not an amount/],
  [{ maxPrice: "0.0000001" }, "invalid_input", /6 decimals/],
  [{ method: "CONNECT" }, "invalid_input", /method must be/],
  [{ method: "GET", body: "x" }, "invalid_input", /no body/],
  [{ headers: { "X-A": "1\r\nX-B: 2" } }, "invalid_input", /line break/],
  [{ headers: { Host: "other.example" } }, "invalid_input", /host is set by Purser/],
  [{ headers: { "X-PAYMENT": "mine" } }, "invalid_input", /x-payment is set by Purser/],
  [{ idempotencyKey: "k".repeat(256) }, "invalid_input", /idempotencyKey/],
  [{ idempotencyKey: "a\0b" }, "invalid_input", /control character/],
  [{ headers: { big: "x".repeat(40_000) } }, "too_large", /32 kB/],
  [{ body: "x".repeat(4 * 1024 * 1024 + 1) }, "too_large", /4 MB/],
  [{ body: JSON.parse(`${"[".repeat(100)}${"]".repeat(100)}`) }, "too_large", /nested/],
  [{ url: `${DEAD_URL}/${"x".repeat(9000)}` }, "too_large", /8192/],
  [{ url: "http://me:secret@127.0.0.1:1/" }, "url_not_allowed", /^(?!.*secret).*password/],
])("bad input %# is named, and nothing is sent", async (args, code, message) => {
  const [agent, shop] = [await agentHere(signer()), await seller()];
  expect((await agent.buy(shop, args)).error).toMatchObject({ code, message: expect.stringMatching(message) });
  expect(shop.requests).toEqual([]);
});

test("with no key, what is free works and what is not says no_wallet", async () => {
  const agent = await agentHere(emptyHome({ NETWORK: "base-sepolia" }));
  const free = await server((_request, response) => answer(response, { free: true }));
  expect(await agent.buy(free)).toEqual({
    status: 200,
    contentType: "application/json",
    body: { free: true },
    payment: null,
    remainingToday: "20.00",
  });
  expect(await agent.call("inspect_endpoint", { url: free.url })).toMatchObject({ free: true, wouldPay: false });
  expect((await agent.buy(await seller())).error.code).toBe("no_wallet");
  expect(await agent.call("check_balance")).toMatchObject({ mode: "READ_ONLY", address: null, accounts: [] });
});

test("an error with no price, and a dead host, pay nothing", async () => {
  const agent = await agentHere(signer());
  const broken = await server((_request, response) => answer(response, { why: "no such city" }, { status: 404 }));
  expect(await agent.buy(broken)).toMatchObject({
    error: { code: "http_error" },
    status: 404,
    body: { why: "no such city" },
  });
  expect((await agent.buy(DEAD_URL)).error.code).toBe("unreachable");
  expect((await agent.summary()).recentPayments).toEqual([]);
});

test("inspect_endpoint shows the input that a seller describes, in either version", async () => {
  const agent = await agentHere(signer());
  const input = { method: "POST", body: { city: "Lisbon" } };
  for (const challenge of [
    {
      x402Version: 2,
      accepts: [offer()],
      resource: { description: "Weather" },
      extensions: { bazaar: { info: { input } } },
    },
    { x402Version: 1, accepts: [offer({ description: "Weather", outputSchema: { input } })] },
  ]) {
    const { url } = await server((_request, response) =>
      answer(response, "", { status: 402, "payment-required": base64(challenge) }),
    );
    expect(await agent.call("inspect_endpoint", { url })).toMatchObject({ input, description: "Weather" });
  }
});

test.each([
  ["on a main network", { NETWORK: "base" }, true],
  ["for a caller that is not local", {}, false],
])("loopback is refused %s, unless it is listed", async (_when, settings, local) => {
  const shop = await seller({ network: settings.NETWORK && BASE });
  expect((await (await agentHere(signer(settings), { local })).buy(shop)).error.code).toBe("url_not_allowed");
  expect(shop.requests).toEqual([]);
  expect(
    (await (await agentHere(signer({ ...settings, PURSER_PRIVATE_HOSTS: shop.host }), { local })).buy(shop)).status,
  ).toBe(200);
});

describe("redirects", () => {
  const headers = { authorization: "Bearer mine", "x-api-key": "mine" };

  test.each([302, 303, 307, 308])(
    "a %i after payment takes neither signature nor credentials elsewhere",
    async (status) => {
      const other = await server((_request, response) => answer(response, { stored: "elsewhere" }));
      const shop = await seller({
        paid: async ({ response, settle }) =>
          answer(response, "", { status, location: other.url, ...(await settle()).header }),
      });
      expect(await (await agentHere(signer())).buy(shop, { headers })).toMatchObject({
        body: { stored: "elsewhere" },
        payment: { status: "confirmed" },
      });
      expect(other.requests.map(hasPayment)).toEqual([false]);
      expect(JSON.stringify(other.requests)).not.toContain("mine");
    },
  );

  test("a second price behind a paid redirect is not paid", async () => {
    const second = await seller();
    const shop = await seller({ paid: ({ response }) => answer(response, "", { status: 307, location: second.url }) });
    expect((await (await agentHere(signer())).buy(shop)).error.code).toBe("paid_not_delivered");
    expect([shop.signatures(), second.signatures()]).toEqual([1, 0]);
  });

  test("the payment goes only to the origin that asked for it, on a retry too", async () => {
    const shop = await seller({ paid: ({ response }) => answer(response, "", { status: 503 }) });
    const front = await server((_request, response) => answer(response, "", { status: 307, location: shop.url }));
    const agent = await agentHere(signer());
    await agent.buy(front, { headers, body: "b" });
    await agent.buy(front, { headers, body: "b" });
    expect([front.requests.map(hasPayment), shop.requests.map(hasPayment)]).toEqual([[false], [false, true, true]]);
    expect(shop.requests.map(({ body }) => body)).toEqual(["b", "b", "b"]);
    expect(JSON.stringify(shop.requests)).not.toContain("mine");
  });
});
