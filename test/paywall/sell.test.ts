import { expect, test } from "vitest";
import { usdc } from "../../src/core/money.ts";
import { listenWith } from "../../src/net/listen.ts";
import { readVoucher } from "../../src/offline/vouchers/voucher-text.ts";
import { Secret } from "../../src/paywall/proxy/secret.ts";
import { sweep } from "../../src/purchase/sweep.ts";
import { cheat } from "../../src/sandbox/chain-client.ts";
import { agentHere, command } from "../support/agents.ts";
import { DEAD_URL, onEngine, randomAddress } from "../support/homes.ts";
import { ownSandbox, sharedSandbox } from "../support/sandbox.ts";
import { answer, base64, server } from "../support/sellers.ts";
import { books, gate, keyless, saved, send, shopHere, shopProcess, stockBuyer } from "./shops.ts";

const SECRET = "s3cret/of-the+upstream";
const world = sharedSandbox();
const goods = () => server((_seen, response) => answer(response, "goods"));
const earned = (amount, unconfirmed = "0.00") => ({ today: amount, unconfirmed, chain: amount });
const statuses = (answers) => answers.map(({ status }) => status).sort();

/** The sandbox's facilitator, with `/settle` scripted. */
function facilitatorThat(settles, { facilitatorUrl } = world) {
  return server(async ({ path, method, body }, response) => {
    const pass = async () => (await fetch(facilitatorUrl + path, { method, body: body || undefined })).json();
    const said = await (path === "/settle" ? settles(pass) : pass());
    return said ? answer(response, said) : response.destroy();
  });
}

test("v2, v1 and Purser buy from the command, which settles by itself, is found, and keeps its secret", async () => {
  const upstream = await server(({ headers }, response) => answer(response, headers, { "x-echo": SECRET }));
  const owner = await world.newBuyer(usdc(0n));
  await cheat(world.chain.client, "anvil_setBalance", [owner.address, "0xde0b6b3a7640000"]);
  const environment = onEngine({ ...owner.environment, PURSER_FACILITATOR_URL: "", PURSER_UPSTREAM_SECRET: SECRET });
  const input = { properties: { port: { type: "string" } } };
  const prices = saved({
    routes: { "GET /tides": { price: 0.01, description: "Tide tables", input }, "/free": "free" },
  });
  const shop = await shopProcess(["--upstream", `${upstream.url}/v1/`, "--prices", prices], environment);
  const [stock, url] = [await stockBuyer(world), `${shop.url}/tides`];

  const forged = { "x-purser-payer": "me", x_purser_payer: "me", "x-purser-secret": "guess", connection: "keep-alive" };
  const v2 = await stock.fetch(`${url}?port=Leith`, { headers: forged });
  const v1Payment = await stock.client.createPaymentPayload(await (await fetch(url)).json());
  const v1 = await send(shop, "/tides", { headers: { "x-payment": base64(v1Payment) } });
  const free = await send(shop, "/free", { headers: forged, payment: v1Payment });
  expect([v1Payment.x402Version, v1.status, v2.status, free.status]).toEqual([1, 200, 200, 200]);
  expect(JSON.parse(atob(v1.headers["x-payment-response"]))).toMatchObject({ success: true, network: "base-sepolia" });
  expect(JSON.stringify([await v2.text(), [...v2.headers], v1, free, shop.output])).not.toContain(SECRET);
  expect(
    upstream.requests.map(({ path, headers }) => [path, headers["x-purser-payer"], headers["x-purser-secret"]]),
  ).toEqual([
    ["/v1/tides?port=Leith", stock.address, SECRET],
    ["/v1/tides", stock.address, SECRET],
    ["/v1/free", undefined, SECRET],
  ]);
  expect(upstream.requests.flatMap(({ headers }) => Object.keys(headers)).join()).not.toMatch(
    /x_purser|payment-sig|x-payment/,
  );

  const agent = await agentHere({ ...(await world.buyer()), PURSER_BAZAAR_URLS: shop.url });
  const [found] = (await agent.call("search_bazaar", { query: "tide tables" })).results;
  expect(found).toMatchObject({ url, price: "0.01", payable: true, input: { fields: [{ name: "port" }] } });
  expect((await agent.buy(found)).payment.status).toBe("confirmed");
  expect((await agent.summary()).spentToday).toBe("0.01");
  expect(await books(world, { environment, payTo: owner.address })).toEqual(earned("0.03"));
  expect(await command(["audit", "--chain"], environment)).toMatchObject({ code: 0 });
  expect(statuses([await send(shop, "/health"), await send(shop, "/other")])).toEqual([200, 404]);
});

test("one signature buys one request: at once, at two processes, on other paths, and after a crash", async () => {
  const hang = gate();
  const upstream = await server(({ path }, response) => (path === "/hang" ? hang.open() : answer(response, "goods")));
  const settling = gate();
  let stalls = false;
  const facilitator = await facilitatorThat((pass) => (stalls ? new Promise(() => settling.open()) : pass()));
  const here = await shopHere(world, upstream.url);
  const { environment, payTo } = here;
  const args = [
    "--upstream",
    upstream.url,
    "--price",
    "0.01",
    "--pay-to",
    payTo,
    "--public-url",
    "https://shop.example/",
    "--allow-origin",
    "*",
  ];
  const there = await shopProcess(args, { ...environment, PURSER_FACILITATOR_URL: facilitator.url });
  expect(JSON.parse((await send(there, "/a?key=1")).text).accepts[0].resource).toBe("https://shop.example/a");
  expect((await send(there, "/a")).headers["access-control-allow-origin"]).toBe("*");
  const stock = await stockBuyer(world);
  const [payment, cut, stocked] = await Promise.all([1, 2, 3].map(() => stock.sign(here.url)));

  const copies = await Promise.all(
    [here, there, here, there, here, there].map((shop) => send(shop, "/a", { payment })),
  );
  expect(
    new Set(copies.map(({ status, text, headers }) => `${status} ${text} ${headers["payment-response"]}`)).size,
  ).toBe(1);
  const { authorization, signature } = payment.payload;
  const respelt = {
    ...payment,
    payload: { signature, authorization: { ...authorization, from: authorization.from.toLowerCase() } },
  };
  const resigned = { ...payment, payload: { authorization, signature: `${signature.slice(0, -2)}00` } };
  const others = [
    send(there, "/b", { payment }),
    send(here, "/b", { payment: respelt }),
    send(here, "/a?x", { payment }),
    send(here, "/a", { payment, method: "POST" }),
    send(here, "/a", { payment, headers: { authorization: "Bearer another" } }),
    send(here, "/a", { payment: resigned }),
  ];
  for (const other of await Promise.all(others))
    expect([other.status, other.text]).toEqual([402, expect.stringContaining("replay")]);

  stalls = true;
  const lost = [send(there, "/hang", { payment: cut }), send(there, "/c", { payment: stocked })].map((sent) =>
    sent.catch(() => "lost"),
  );
  await Promise.all([hang, settling]);
  there.child.kill("SIGKILL");
  expect([await Promise.all(lost), (await there.ended).code]).toEqual([["lost", "lost"], null]);
  expect((await send(here, "/hang", { payment: cut })).status).toBe(502);
  expect((await send(here, "/c", { payment: stocked })).text).toBe("goods");
  expect((await send(here, "/a", { payment: respelt })).text).toBe("goods");
  expect(upstream.requests.map(({ path }) => path).sort()).toEqual(["/a", "/c", "/hang"]);
  expect(await books(world, here)).toEqual(earned("0.02", "0.01"));
});

test("a failure is not charged or tried again, unless the upstream never saw it; an answer is kept for a time", async () => {
  const elsewhere = await goods();
  const upstream = await server(({ path }, response) => {
    if (path === "/cut")
      return response.writeHead(200, { "content-length": 99 }).write("half", () => response.destroy());
    const location = { "/away": `${elsewhere.url}/x`, "/near": "/there" }[path];
    return answer(response, "no", location ? { status: 302, location } : { status: 500 });
  });
  const [shop, stock] = [await shopHere(world, upstream.url), await stockBuyer(world)];
  const payment = await stock.sign(shop.url);
  expect(statuses([await send(shop, "/", { payment }), await send(shop, "/", { payment })])).toEqual([500, 500]);
  const [cut, away, near] = await Promise.all(
    ["/cut", "/away", "/near"].map(async (path) => send(shop, path, { payment: await stock.sign(shop.url) })),
  );
  expect([cut.status, away.status, away.headers.location, near.headers.location]).toEqual([
    502,
    302,
    undefined,
    `${shop.url}/there`,
  ]);
  expect([upstream.requests.length, elsewhere.requests.length]).toEqual([4, 0]);
  expect(await books(world, shop)).toEqual(earned("0.00", "0.04"));

  const vacated = await listenWith(() => {});
  let ahead = 0;
  const early = await shopHere(world, vacated.url, undefined, { clock: () => Date.now() + ahead });
  const again = { payment: await stock.sign(early.url) };
  await vacated.close();
  expect((await send(early, "/", again)).status).toBe(502);
  const { close } = await listenWith((_request, response) => response.end("goods"), {
    port: Number(new URL(vacated.url).port),
  });
  expect((await send(early, "/", again).finally(close)).text).toBe("goods");
  ahead = 16 * 60_000;
  expect((await send(early, "/", again)).status).toBe(410);
  expect(await world.balance(early.payTo)).toBe("0.01");
});

test("no funds, no work: not for a bad signature, nor for many that one balance cannot cover", async () => {
  const upstream = await goods();
  const [shop, stock] = [await shopHere(world, upstream.url), await stockBuyer(world, 20_000n)];
  const bad = [{ maxTimeoutSeconds: 10 }, { maxTimeoutSeconds: 86_400 }, { amount: "1" }, { payTo: randomAddress() }];
  const payments = await Promise.all([
    ...bad.map((changes) => stock.sign(shop.url, changes)),
    (await stockBuyer(world, 1n)).sign(shop.url),
    { payload: 1 },
  ]);
  expect(statuses(await Promise.all(payments.map((payment) => send(shop, "/", { payment }))))).toEqual(
    Array(6).fill(402),
  );
  expect(upstream.requests).toEqual([]);

  const many = await Promise.all(Array.from({ length: 6 }, () => stock.sign(shop.url)));
  expect(statuses(await Promise.all(many.map((payment) => send(shop, "/", { payment }))))).toEqual([
    200, 200, 402, 402, 402, 402,
  ]);
  expect([upstream.requests.length, await books(world, shop)]).toEqual([2, earned("0.02")]);

  const blind = await shopHere(world, upstream.url, undefined, { settings: { PURSER_RPC_URL_BASE_SEPOLIA: DEAD_URL } });
  const poor = await stockBuyer(world, 20_000n);
  const inTurn = await Promise.all([1, 2, 3].map(() => poor.fetch(blind.url)));
  expect([statuses(inTurn), upstream.requests.length]).toEqual([[200, 200, 402], 4]);
});

test("the chain decides a settlement of unknown outcome, and goods wait for it", async () => {
  const own = await ownSandbox();
  const upstream = await goods();
  const refusal = async () => ({ success: false, errorReason: "no" });
  let settles = async (pass) => void (await pass());
  const facilitator = await facilitatorThat((pass) => settles(pass), own);
  const shop = await shopHere(own, upstream.url, undefined, { settings: { PURSER_FACILITATOR_URL: facilitator.url } });
  const stock = await stockBuyer(own);
  const [unheard, refused, unused, diverted] = await Promise.all([1, 2, 3, 4].map(() => stock.sign(shop.url)));
  expect((await send(shop, "/", { payment: unheard })).text).toBe("goods");

  settles = refusal;
  const held = await Promise.all([refused, unused, diverted].map((payment) => send(shop, "/", { payment })));
  expect(held.map(({ status, text }) => [status, text.includes("goods")])).toEqual(Array(3).fill([503, false]));
  const elsewhere = await stock.resign(diverted, randomAddress());
  await fetch(`${own.facilitatorUrl}/settle`, {
    method: "POST",
    body: JSON.stringify({ paymentPayload: elsewhere, paymentRequirements: elsewhere.accepted }),
  });
  settles = (pass) => pass();
  expect(statuses([await send(shop, "/", { payment: refused }), await send(shop, "/", { payment: diverted })])).toEqual(
    [200, 402],
  );
  expect(await books(own, shop)).toEqual(earned("0.02", "0.01"));

  await own.passTime(400);
  await sweep(shop.context);
  expect([upstream.requests.length, await books(own, shop)]).toEqual([4, earned("0.02")]);
});

test("a voucher that has been accepted buys nothing more at the paywall", async () => {
  const [owner, upstream] = [await world.newBuyer(usdc(0n)), await goods()];
  const shop = await shopHere(world, upstream.url, undefined, { settings: owner.environment, payTo: owner.address });
  const payer = await agentHere(await world.buyer());
  const issue = async () =>
    (await payer.call("pay_offline", { payTo: owner.address, amount: "0.01", validForHours: 1 })).voucher;
  const paymentOf = async (voucher) => ({
    scheme: "exact",
    network: "base-sepolia",
    payload: (await readVoucher(voucher)).value.authorization.payload,
  });
  const [first, second, till] = [await issue(), await issue(), await agentHere(shop.environment)];
  expect((await till.call("accept_offline", { voucher: first })).accepted).toBe(true);
  expect((await send(shop, "/", { payment: await paymentOf(first) })).text).toContain("taken as a voucher");
  expect((await send(shop, "/", { payment: await paymentOf(second) })).text).toBe("goods");
  expect((await till.call("accept_offline", { voucher: second })).error.code).toBe("replay");
});

test("a free answer streams, with the secret hidden across chunks, and bytes pass unchanged", async () => {
  const [begun, more] = [gate(), gate()];
  const upstream = await server(async (_seen, response) => {
    response.flushHeaders();
    await begun;
    response.write(`first ${SECRET.slice(0, 9)}`);
    await more;
    response.end(Buffer.concat([Buffer.from(SECRET.slice(9)), Buffer.from([0xff, 0])]));
  });
  const shop = await shopHere(world, upstream.url, { price: "free" }, { secret: new Secret("x-key", SECRET) });
  let seen = "";
  for await (const chunk of (await fetch(shop.url).finally(begun.open)).body) {
    seen += Buffer.from(chunk).toString("latin1");
    more.open();
  }
  expect(seen).toBe(`first ${"*".repeat(SECRET.length)}\xff\0`);
  expect((await send(shop, "/", { method: "POST", headers: { "content-length": 5 * 1024 * 1024 } })).status).toBe(413);
  expect(upstream.requests.length).toBe(1);
});

test("it does not start where it could not sell, and says why", async () => {
  const start = async (settings, ...args) =>
    (
      await command(
        ["sell", "--upstream", DEAD_URL, "--price", "0.01", "--port", "0", ...args],
        keyless(world, settings),
      )
    ).stderr;
  expect(await start({ NETWORK: "stellar-testnet" })).toContain("does not sell on stellar-testnet");
  expect(await start({ PURSER_FACILITATOR_URL: "" }, "--pay-to", randomAddress())).toContain(
    "Set PURSER_FACILITATOR_URL",
  );
});
