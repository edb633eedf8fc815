import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { MAX_BODY_BYTES } from "../../src/net/message.ts";
import { readOrigins } from "../../src/paywall/proxy/cors.ts";
import { sharedSandbox } from "../support/sandbox.ts";
import { answer, base64, server } from "../support/sellers.ts";
import { gate, send, shopHere, stockBuyer } from "./shops.ts";

const world = sharedSandbox();

test("an answer is unpacked and keeps its file name, and one over the limit is not charged", async () => {
  const name = Buffer.from('attachment; filename="отчёт.txt"').toString("latin1");
  const huge = Buffer.alloc(MAX_BODY_BYTES + 1);
  const upstream = await server(({ path }, response) => {
    if (path === "/huge") return answer(response, huge);
    if (path !== "/free")
      return answer(response, gzipSync(path === "/bomb" ? huge : "goods"), {
        "content-encoding": "gzip",
        "content-disposition": name,
      });
    response.socket.end(
      `HTTP/1.1 200 OK\r\ncontent-length: 5\r\nconnection: close\r\ncontent-disposition: ${name}\r\n\r\ngoods`,
      "latin1",
    );
  });
  const shop = await shopHere(world, upstream.url, { price: "0.01", routes: { "/free": "free" } });
  const stock = await stockBuyer(world);
  const buy = async (path) => send(shop, path, { payment: await stock.sign(shop.url) });
  for (const { text, headers } of [await buy("/packed"), await send(shop, "/free")])
    expect([text, headers["content-disposition"]]).toEqual(["goods", name]);
  for (const { status, text } of [await buy("/huge"), await buy("/bomb")])
    expect([status, JSON.parse(text).error.code]).toEqual([502, "too_large"]);
  expect(await world.balance(shop.payTo)).toBe("0.01");
});

test("an upstream that runs into the end of the authorization is given up, and not charged", async () => {
  let ahead = 0;
  const facilitator = await server(async ({ path, method, body }, response) => {
    if (path === "/verify") ahead = 285_000;
    answer(response, await (await fetch(world.facilitatorUrl + path, { method, body: body || undefined })).json());
  });
  const silent = await server(() => {});
  const options = { clock: () => Date.now() + ahead, settings: { PURSER_FACILITATOR_URL: facilitator.url } };
  const shop = await shopHere(world, silent.url, undefined, options);
  const payment = await (await stockBuyer(world)).sign(shop.url);
  const tries = [await send(shop, "/", { payment }), await send(shop, "/", { payment })];
  expect(tries.map(({ status }) => status)).toEqual([504, 504]);
  expect(facilitator.requests.map(({ path }) => path)).toEqual(["/supported", "/verify"]);
});

test("a buyer who hung up and was charged has a day to come back, and then 15 minutes", async () => {
  const [leaving, left] = [new AbortController(), gate()];
  const upstream = await server(async (_seen, response) => {
    shop.responses.at(-1).once("close", left.open);
    leaving.abort();
    await left;
    answer(response, "goods");
  });
  let ahead = 0;
  const shop = await shopHere(world, upstream.url, undefined, { clock: () => Date.now() + ahead });
  const payment = await (await stockBuyer(world)).sign(shop.url);
  const headers = { "payment-signature": base64(payment) };
  await expect(fetch(shop.url, { headers, signal: leaving.signal })).rejects.toThrow();
  await shop.context.chores.caughtUp();
  expect(await world.balance(shop.payTo)).toBe("0.01");
  ahead = 60 * 60_000;
  expect((await send(shop, "/", { payment })).text).toBe("goods");
  ahead += 16 * 60_000;
  expect((await send(shop, "/", { payment })).status).toBe(410);
});

test("a page of an allowed site may send a payment and read the answers; its preflight reaches no upstream", async () => {
  const origin = "https://app.example";
  const upstream = await server((_seen, response) =>
    answer(response, "goods", { "access-control-expose-headers": "etag" }),
  );
  const origins = readOrigins([" https://App.example/ "]).value;
  const shop = await shopHere(world, upstream.url, { price: "0.01", routes: { "/free": "free" } }, { origins });
  const asks = { "access-control-request-method": "GET", "access-control-request-headers": "payment-signature" };
  const preflight = (origin) => send(shop, "/", { method: "OPTIONS", headers: { origin, ...asks } });
  const [allowed, other] = [await preflight(origin), await preflight("https://other.example")];
  expect(allowed.headers["access-control-allow-headers"]).toBe("payment-signature");
  expect([other.headers["access-control-allow-origin"], upstream.requests]).toEqual([undefined, []]);

  const [headers, payment] = [{ origin }, await (await stockBuyer(world)).sign(shop.url)];
  const answers = [
    allowed,
    await send(shop, "/", { headers }),
    await send(shop, "/", { headers, payment }),
    await send(shop, "/free", { headers }),
  ];
  expect(
    answers.map(({ status, headers }) => [
      status,
      headers["access-control-allow-origin"],
      headers["access-control-expose-headers"],
    ]),
  ).toEqual([204, 402, 200, 200].map((status) => [status, origin, "*"]));
  expect(readOrigins(["app.example"]).error.message).toContain("such as https://");
});
