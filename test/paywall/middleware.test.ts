import { Readable } from "node:stream";
import { gzipSync } from "node:zlib";
import express from "express";
import { Hono } from "hono";
import { expect, onTestFinished, test } from "vitest";
import { expressPaywall, honoPaywall } from "../../src/index.ts";
import { listen, listenWith } from "../../src/net/listen.ts";
import { randomAddress } from "../support/homes.ts";
import { sharedSandbox } from "../support/sandbox.ts";
import { answer, server } from "../support/sellers.ts";
import { books, keyless, send, stockBuyer } from "./shops.ts";

const world = sharedSandbox();
const price = ({ path, body }) => (path === "/count" ? (JSON.parse(body || "{}").items ?? 0.01) : "free");

const onExpress = (order) => (options, work) => {
  const paywall = expressPaywall(options);
  const app = express().use(...order(paywall, express.json()));
  app.all("/*path", (request, response) => {
    const { status, text } = work(request.body, request.headers);
    response.status(status).set("x-goods", "yes").write(text.slice(0, 2));
    response.end(text.slice(2));
  });
  return [paywall, listenWith(app)];
};
const APPS = {
  Hono: (options, work) => {
    const paywall = honoPaywall(options);
    const app = new Hono().use(paywall).all("*", async (c) => {
      const { status, text } = work(await c.req.json().catch(() => undefined), c.req.header());
      return c.text(text, status, { "x-goods": "yes" });
    });
    return [paywall, listen(app.fetch)];
  },
  "Express, before its parser": onExpress((paywall, parser) => [paywall, parser]),
  "Express, after its parser": onExpress((paywall, parser) => [parser, paywall]),
};

test.each(Object.keys(APPS))("%s sells at a price of the request, once, and only on success", async (name) => {
  let settles = true;
  const facilitator = await server(async ({ path, method, body }, response) => {
    if (path === "/settle" && !settles) return answer(response, { success: false });
    answer(response, await (await fetch(world.facilitatorUrl + path, { method, body: body || undefined })).json());
  });
  const [environment, payTo, seen] = [keyless(world, { PURSER_FACILITATOR_URL: facilitator.url }), randomAddress(), []];
  const [paywall, listening] = APPS[name]({ price, payTo, settings: environment }, (body, headers) => {
    seen.push([headers["x-purser-payer"], headers["payment-signature"]]);
    return { status: body?.fail ? 500 : 200, text: `goods ${body?.items}` };
  });
  const shop = await listening;
  onTestFinished(() => Promise.all([shop.close(), paywall.close()]));
  const [stock, url] = [await stockBuyer(world), `${shop.url}/count`];
  const post = (body) =>
    stock.fetch(url, { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(body) });

  expect((await send(shop, "/free", { headers: { "x-purser-payer": "me" } })).status).toBe(200);
  expect((await send(shop, "/COUNT/")).status).toBe(402);
  const items = '{"items":"5"}';
  const encoded = [
    { body: gzipSync(items), headers: { "content-type": "application/json", "content-encoding": "gzip" } },
    { body: Buffer.from(items, "utf16le"), headers: { "content-type": "application/json; charset=utf-16le" } },
  ];
  for (const sent of encoded) expect((await send(shop, "/count", { ...sent, method: "POST" })).status).toBe(415);
  expect(await (await post({ items: "0.03", padding: "x".repeat(90_000) })).text()).toBe("goods 0.03");
  expect((await post({ fail: true })).status).toBe(500);
  const payment = await stock.sign(url);
  settles = false;
  const held = await send(shop, "/count", { payment });
  expect([held.status, JSON.stringify(held).includes("goods")]).toEqual([503, false]);
  settles = true;
  const copies = await Promise.all([1, 2, 3].map(() => send(shop, "/count", { payment })));
  expect(copies.map(({ text, headers }) => `${text} ${headers["x-goods"]}`)).toEqual(
    Array(3).fill("goods undefined yes"),
  );
  expect(seen).toEqual([[undefined, undefined], ...Array(3).fill([stock.address, undefined])]);
  expect(await books(world, { environment, payTo })).toEqual({ today: "0.04", unconfirmed: "0.01", chain: "0.04" });
});

test("Express stops a handler that streams without end, and does not charge", async () => {
  const payTo = randomAddress();
  const paywall = expressPaywall({ price: 0.01, payTo, settings: keyless(world) });
  let megabytes = 0;
  const source = new Readable({ read: () => source.push(++megabytes > 100 ? null : Buffer.alloc(1024 * 1024)) });
  const shop = await listenWith(express().use(paywall, (_request, response) => source.pipe(response)));
  onTestFinished(() => Promise.all([shop.close(), paywall.close()]));
  const { status } = await (await stockBuyer(world)).fetch(shop.url);
  expect([status, megabytes < 100, await world.balance(payTo)]).toEqual([502, true, "0.00"]);
});

test("a paywall that could not sell says why", async () => {
  expect(() => honoPaywall({ price: "a cent" })).toThrow("not an amount");
  const paywall = honoPaywall({ price: 0.01, settings: keyless(world) });
  onTestFinished(paywall.close);
  await expect(paywall.ready()).rejects.toThrow("no EVM wallet");
});
