import fc from "fast-check";
import { expect, test } from "vitest";
import { SECOND } from "../../src/core/clock.ts";
import { agentHere } from "../support/agents.ts";
import { DEAD_URL, signer } from "../support/homes.ts";
import { answer, atFirst, deliver, gate, seller, sellerOf } from "../support/sellers.ts";
import { expectWholeLedger } from "../support/terminals.ts";

const cheat = () => sellerOf("oops", { status: 500 });
const told = ({ attempts }) => attempts.map(({ outcome, cost }) => `${outcome} ${cost}`);
const inTurn = (agent, [first, ...rest], args, options) =>
  agent.buy(first, { fallbackUrls: rest.map((shop) => shop.url), ...args }, options);

/** Answers 503 before naming a price, for as long as `down` is true. */
async function flaky(options) {
  const state = { down: true };
  const challenge = (response, _request, demand) => (state.down ? answer(response, "", { status: 503 }) : demand());
  return Object.assign(state, await seller({ challenge, ...options }));
}

test("sellers are tried in order until one has the expected fields, and each attempt is listed with its cost", async () => {
  const shops = [{ url: DEAD_URL }, await cheat(), await sellerOf({ other: 1 }), await seller(), await seller()];
  const agent = await agentHere(signer());
  const headers = { "x-api-key": "secret", "x-trace": "1" };
  const result = await inTurn(agent, shops, { expectedFields: ["goods"], idempotencyKey: "k", headers });
  expect(result).toMatchObject({
    body: { goods: true },
    totalCost: "0.03",
    remainingToday: "19.97",
    payment: { url: shops[3].url },
  });
  expect(told(result)).toEqual(["unreachable 0.00", "paid_not_delivered 0.01", "missing_fields 0.01", "ok 0.01"]);
  const sent = shops[3].requests[1].headers;
  expect([shops[4].requests.length, sent["x-api-key"], sent["x-trace"]]).toEqual([0, undefined, "1"]);
  expect((await agent.call("get_payment", { id: "k" })).body).toEqual({ goods: true });
  await expectWholeLedger(agent);
});

test("maxPrice bounds all attempts together, over retries too", async () => {
  const shops = [await cheat(), await seller({ terms: { amount: "20000" } }), await cheat(), await seller()];
  const agent = await agentHere(signer());
  for (const _time of [1, 2]) {
    const result = await inTurn(agent, shops, { maxPrice: "0.025" });
    expect(told(result)).toEqual([
      "paid_not_delivered 0.01",
      "over_max_price 0.00",
      "paid_not_delivered 0.01",
      "over_max_price 0.00",
    ]);
    expect(result.error).toMatchObject({ code: "paid_not_delivered", next: expect.stringContaining("cost 0.02 USDC") });
  }
  expect(shops.map((shop) => shop.signatures())).toEqual([1, 0, 1, 0]);
});

test("if every answer lacks something, the one that lacks least is given", async () => {
  const shops = [await sellerOf({}), await sellerOf({ a: 1 }), await cheat()];
  expect(await inTurn(await agentHere(signer()), shops, { expectedFields: ["a", "b"] })).toMatchObject({
    body: { a: 1 },
    missingFields: ["b"],
    totalCost: "0.03",
  });
});

test("a key that a fallback has answered does not pay the first seller when that is back", async () => {
  const [agent, shops] = [await agentHere(signer()), [await flaky(), await seller()]];
  const first = await inTurn(agent, shops, { idempotencyKey: "k" });
  shops[0].down = false;
  expect(await inTurn(agent, shops, { idempotencyKey: "k" })).toMatchObject({ payment: first.payment, retry: true });
  expect((await agent.buy(shops[0], { idempotencyKey: "k" })).error.code).toBe("idempotency_conflict");
  expect(shops.map((shop) => shop.signatures())).toEqual([0, 1]);
});

test("a seller that is still working is waited for, and no other is paid meanwhile", async () => {
  const done = gate();
  const shops = [
    await flaky(),
    await seller({ paid: (sale) => done.opened.then(() => deliver(sale)) }),
    await seller(),
  ];
  const environment = signer();
  await (await agentHere(environment)).buy(await seller());
  const agent = await agentHere(environment, { deadlineMs: 1000 });
  expect((await inTurn(agent, shops)).inProgress).toBe(true);
  shops[0].down = false;
  done.open();
  expect(await inTurn(agent, shops)).toMatchObject({ body: { goods: true }, retry: true });
  expect(shops.map((shop) => shop.signatures())).toEqual([0, 1, 0]);
});

test("with no key, reading one attempt's answer, or retrying twice at once, pays nobody again", async () => {
  const shops = [await sellerOf({ other: 1 }), await cheat(), await flaky()];
  const agent = await agentHere(signer());
  const [host, args] = [new AbortController(), { expectedFields: ["goods"], maxPrice: "0.03" }];
  const last = await seller({ challenge: () => host.abort() });
  await expect(inTurn(agent, [...shops, last], args, { signal: host.signal })).rejects.toThrow();
  const { recentPayments } = await agent.summary();
  expect((await agent.call("get_payment", { id: recentPayments[1].id })).body).toEqual({ other: 1 });

  shops[2].down = false;
  const results = await Promise.all([inTurn(agent, [...shops, last], args), inTurn(agent, [...shops, last], args)]);
  expect(results).toMatchObject(Array(2).fill({ body: { goods: true }, totalCost: "0.03" }));
  expect(shops.map((shop) => shop.signatures())).toEqual([1, 1, 1]);
});

test("once a fallback has answered, the same call is a new purchase from the first seller too", async () => {
  const first = await seller({ paid: atFirst(({ response }) => answer(response, "", { status: 500 })) });
  const [agent, shops] = [await agentHere(signer()), [first, await seller()]];
  await inTurn(agent, shops);
  expect([told(await inTurn(agent, shops, { maxPrice: "0.01" })), first.signatures()]).toEqual([["ok 0.01"], 2]);
});

test("when time runs out, an answer that was paid for is still given; with nothing paid, the advice says so", async () => {
  const environment = signer();
  const shops = [await sellerOf({ a: 1 }), await seller({ challenge: () => {} })];
  const { error } = await inTurn(await agentHere(environment), [shops[0], await seller()], { maxPrice: "0.001" });
  expect(error.next).toMatch(/^Nothing was paid.*higher maxPrice/);
  const result = await inTurn(await agentHere(environment, { deadlineMs: 1000 }), shops, {
    expectedFields: ["a", "b"],
  });
  expect([result.body, told(result)]).toEqual([{ a: 1 }, ["missing_fields 0.01", "cancelled 0.00"]]);
});

test("calls with one key that overlap and meet different sellers buy one answer", async () => {
  let asked = 0;
  const moody = await seller({
    challenge: (response, _request, demand) => (asked++ % 2 ? demand() : answer(response, "", { status: 503 })),
  });
  const [environment, shops] = [signer(), [moody, await seller()]];
  const agents = [await agentHere(environment), await agentHere(environment)];
  const results = await Promise.all(
    [...agents, ...agents].map((agent) => inTurn(agent, shops, { idempotencyKey: "k" })),
  );
  expect([
    new Set(results.map(({ payment }) => payment.id)).size,
    shops[0].signatures() + shops[1].signatures(),
  ]).toEqual([1, 1]);
});

test("however sellers behave from try to try, retries pay none twice and stay under maxPrice", async () => {
  const agent = await agentHere(signer());
  const conduct = fc.constantFrom("down", "drop", "hollow", "good");
  const tries = fc.array(fc.tuple(conduct, conduct, conduct), { minLength: 2, maxLength: 4 });
  await fc.assert(
    fc.asyncProperty(tries, fc.option(fc.uuid(), { freq: 2 }), fc.constantFrom(2, 3), async (script, key, cents) => {
      let now = script[0];
      const paid =
        (n) =>
        ({ response }) =>
          ["down", "drop"].includes(now[n]) ? response.destroy() : answer(response, now[n] === "good" ? { a: 1 } : {});
      const shops = await Promise.all([0, 1, 2].map((n) => flaky({ paid: paid(n) })));
      for (now of script) {
        for (const [n, shop] of shops.entries()) shop.down = now[n] === "down";
        const result = await inTurn(agent, shops, {
          expectedFields: ["a"],
          maxPrice: cents / 100,
          idempotencyKey: key,
        });
        const signatures = shops.map((shop) => shop.signatures());
        const total = signatures.reduce((sum, count) => sum + count);
        expect([Math.max(...signatures) <= 1, total <= cents, result.totalCost]).toEqual([true, true, `0.0${total}`]);
        if (!result.error && !key) break;
      }
    }),
    { numRuns: 20 },
  );
});

test("after three failures in a row a seller is passed over for 180 seconds, but only if there is another", async () => {
  const [environment, time] = [signer(), { now: Date.now() }];
  const [one, other] = [
    await agentHere(environment, { clock: () => time.now }),
    await agentHere(environment, { clock: () => time.now }),
  ];
  const shops = [await flaky(), await seller()];
  for (const _time of [1, 2, 3]) await inTurn(one, shops);
  time.now += 179 * SECOND;
  expect(told(await inTurn(other, [{ url: `${shops[0].url}/else` }, shops[1]]))).toEqual([
    "passed_over 0.00",
    "ok 0.01",
  ]);
  expect(shops[0].requests).toHaveLength(3);
  time.now += SECOND;
  await inTurn(other, shops);
  await inTurn(other, shops);
  expect(shops[0].requests).toHaveLength(4);

  shops[0].down = false;
  expect(told(await inTurn(one, [shops[0], { url: DEAD_URL }]))).toEqual(["ok 0.01", "unreachable 0.00"]);
  expect(told(await inTurn(one, shops))).toEqual(["ok 0.01"]);
});

test("inspect_endpoint shows the seller's record, on which wrong input is no mark", async () => {
  const conducts = [[{ a: 1 }], [{ error: "no" }], ["", { status: 422 }], ["", { status: 500 }]];
  const shop = await seller({ paid: ({ response, nth }) => answer(response, ...conducts[nth - 1]) });
  const agent = await agentHere(signer());
  const record = async () => (await agent.call("inspect_endpoint", { url: shop.url })).seller;
  expect(await record()).toBeUndefined();
  const scores = [];
  for (const n of conducts.keys()) {
    await agent.buy(shop, { expectedFields: ["a"], idempotencyKey: n });
    scores.push((await record()).score);
  }
  expect(await record()).toMatchObject({
    tries: 3,
    successes: 2,
    checkedForFields: 2,
    hadExpectedFields: 1,
    failuresInRow: 1,
    lastPrice: "0.01",
  });
  expect([scores[0] > 0.6, scores[1] < scores[0], scores[2] === scores[1], scores[3] < scores[2]]).toEqual([
    true,
    true,
    true,
    true,
  ]);
});

test("too many fallbacks, or a bad one, is refused before anything is asked", async () => {
  const [agent, shop] = [await agentHere(signer()), await seller()];
  for (const fallbackUrls of [Array(8).fill(DEAD_URL), ["not a url"]]) {
    expect((await agent.buy(shop, { fallbackUrls })).error).toMatchObject({
      code: "invalid_input",
      message: expect.stringContaining("fallbackUrls"),
    });
  }
  expect(shop.requests).toHaveLength(0);
});
