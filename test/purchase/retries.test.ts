import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { MINUTE } from "../../src/core/clock.ts";
import { movePayment } from "../../src/spending/ledger.ts";
import { agentHere } from "../support/agents.ts";
import { signer } from "../support/homes.ts";
import { breakWrites, lockLedger } from "../support/ledgers.ts";
import { answer, atFirst, deliver, gate, seller } from "../support/sellers.ts";

const drop = ({ response }) => response.destroy();
const ids = (results) => new Set(results.map((result) => result.payment.id)).size;

/** A seller that takes each payment and answers only when the test says. */
async function slowSeller() {
  const { open, opened } = gate();
  const shop = await seller({ paid: (sale) => opened.then(() => deliver(sale)) });
  return { ...shop, finish: open, hasPayments: (count) => expect.poll(() => shop.payments.length).toBe(count) };
}

test("the same key gives the stored result, and another request under it is a conflict", async () => {
  const [agent, shop] = [await agentHere(signer()), await seller()];
  const first = await agent.buy(shop, { idempotencyKey: 7, body: { a: 1, b: 2 } });
  expect(await agent.buy(shop, { idempotencyKey: "7", body: '{ "b": 2, "a": 1 }', headers: { trace: "2" } })).toEqual({
    ...first,
    retry: true,
  });
  for (const change of [{ body: { a: 1, b: 3 } }, { method: "PUT" }, { url: `${shop.url}?x` }]) {
    expect((await agent.buy(shop, { idempotencyKey: "7", body: { a: 1, b: 2 }, ...change })).error.code).toBe(
      "idempotency_conflict",
    );
  }
  expect(shop.requests).toHaveLength(2);
});

test("bodies that differ only beyond a float's precision are different requests", async () => {
  const [agent, shop] = [await agentHere(signer()), await seller()];
  await agent.buy(shop, { idempotencyKey: "k", body: '{"id":9007199254740993}' });
  expect((await agent.buy(shop, { idempotencyKey: "k", body: '{"id":9007199254740992}' })).error.code).toBe(
    "idempotency_conflict",
  );
});

test("one key, many times at once in two sessions, is sent once and answers all", async () => {
  const environment = signer();
  const [agents, shop] = [[await agentHere(environment), await agentHere(environment)], await seller()];
  const results = await Promise.all(
    agents.flatMap((agent) => Array.from({ length: 10 }, () => agent.buy(shop, { idempotencyKey: "k" }))),
  );
  expect(results.map((result) => result.body)).toEqual(Array(20).fill({ goods: true }));
  expect([ids(results), shop.payments.length]).toEqual([1, 1]);
});

test("with no key, repeating a call that succeeded is a new purchase", async () => {
  const [agent, shop] = [await agentHere(signer()), await seller()];
  for (let n = 0; n < 20; n++) await agent.buy(shop);
  expect(shop.signatures()).toBe(20);
});

test("with no key, a call identical to one in flight is a new purchase, in any session", async () => {
  const environment = signer();
  const [one, other, shop] = [await agentHere(environment), await agentHere(environment), await slowSeller()];
  const calls = [];
  for (const agent of [one, one, other]) await shop.hasPayments(calls.push(agent.buy(shop)));
  shop.finish();
  expect([ids(await Promise.all(calls)), shop.signatures()]).toEqual([3, 3]);
});

test("a forgotten key is still a retry, and only a new key or another request pays again", async () => {
  const [agent, shop] = [await agentHere(signer()), await seller({ paid: drop })];
  await agent.buy(shop, { idempotencyKey: "first" });
  await agent.buy(shop);
  expect(shop.signatures()).toBe(1);
  await agent.buy(shop, { idempotencyKey: "second" });
  await agent.buy(shop, { body: "other" });
  expect(shop.signatures()).toBe(3);
});

test("once a retry has brought the answer, the next call is a new purchase", async () => {
  const [agent, shop] = [await agentHere(signer()), await seller({ paid: atFirst(drop) })];
  const results = [await agent.buy(shop), await agent.buy(shop), await agent.buy(shop)];
  expect(results.map((result) => result.error?.code ?? result.retry)).toEqual(["paid_not_delivered", true, undefined]);
  expect(shop.signatures()).toBe(2);
});

test("a retry needs no room in the budget", async () => {
  const [agent, shop] = [await agentHere(signer({ MAX_PER_DAY: "0.01" })), await seller({ paid: atFirst(drop) })];
  await agent.buy(shop);
  expect(await agent.buy(shop)).toMatchObject({ body: { goods: true }, remainingToday: "0.00" });
});

test("retries that overlap are all retries", async () => {
  const [agent, shop] = [await agentHere(signer()), await seller({ paid: atFirst(drop) })];
  await agent.buy(shop);
  const results = await Promise.all(Array.from({ length: 8 }, () => agent.buy(shop)));
  expect([ids(results), shop.signatures(), shop.payments.length]).toEqual([1, 1, 2]);
});

test("several lost calls are each resumed", async () => {
  const all = gate();
  const shop = await seller({
    paid: (sale) => {
      if (sale.nth === 3) all.open();
      return sale.nth <= 3 ? all.opened.then(() => drop(sale)) : deliver(sale);
    },
  });
  const agent = await agentHere(signer());
  const burst = () => Promise.all([agent.buy(shop), agent.buy(shop), agent.buy(shop)]);
  await burst();
  expect([ids(await burst()), shop.signatures()]).toEqual([3, 3]);
});

test("with no key, a call is a retry for ten minutes from the last try; a key holds for good", async () => {
  let now = Date.now();
  const [agent, shop] = [await agentHere(signer(), { clock: () => now }), await seller({ paid: drop })];
  const signaturesAfter = async (minutes, args) => {
    now += minutes * MINUTE;
    await agent.buy(shop, args);
    return shop.signatures();
  };
  const keyed = { idempotencyKey: "k" };
  expect([await signaturesAfter(0, keyed), await signaturesAfter(9), await signaturesAfter(9)]).toEqual([1, 1, 1]);
  expect([await signaturesAfter(600, keyed), await signaturesAfter(11)]).toEqual([1, 2]);
});

test("a call that outlasts its deadline goes on, and get_payment has it", async () => {
  const [agent, shop] = [await agentHere(signer(), { deadlineMs: 1000 }), await slowSeller()];
  const early = await agent.buy(shop);
  expect(early).toMatchObject({
    error: { code: "paid_not_delivered" },
    inProgress: true,
    payment: { status: "unknown" },
  });
  expect(await agent.buy(shop)).toMatchObject({ inProgress: true, payment: { id: early.payment.id } });
  const lookUp = () => agent.call("get_payment", { id: early.payment.id });
  expect((await lookUp()).inProgress).toBe(true);

  shop.finish();
  await expect.poll(lookUp).toMatchObject({ body: { goods: true }, payment: { status: "confirmed" } });
  expect(shop.payments).toHaveLength(1);
});

test.each(["the same session", "another session"])(
  "when the host gives up and retries in %s, it gets the first answer",
  async (where) => {
    const environment = signer();
    const [agent, shop] = [await agentHere(environment), await slowSeller()];
    const retrier = where === "the same session" ? agent : await agentHere(environment);
    const host = new AbortController();
    const first = agent.buy(shop, {}, { signal: host.signal });
    await shop.hasPayments(1);
    host.abort();
    await expect(first).rejects.toThrow();

    const retry = retrier.buy(shop);
    await sleep(100);
    shop.finish();
    expect(await retry).toMatchObject({ body: { goods: true }, retry: true });
    expect(shop.payments).toHaveLength(1);
  },
);

test("a call cancelled before the price is known signs nothing", async () => {
  const [host, asked] = [new AbortController(), gate()];
  const shop = await seller({
    challenge: async (_response, _request, demand) => {
      host.abort();
      await sleep(50);
      demand();
      asked.open();
    },
  });
  const agent = await agentHere(signer());
  await expect(agent.buy(shop, {}, { signal: host.signal })).rejects.toThrow();
  await asked.opened;
  await sleep(200);
  expect([shop.signatures(), (await agent.summary()).spentToday]).toEqual([0, "0.00"]);
});

test("the signature is on disk by the time the seller has it", async () => {
  const environment = signer();
  const observer = await agentHere(environment);
  const shop = await seller({ paid: async ({ response }) => answer(response, await observer.summary()) });
  const { body, payment } = await (await agentHere(environment)).buy(shop);
  expect(body).toMatchObject({ heldToday: "0.01", recentPayments: [{ id: payment.id, status: "unknown" }] });
});

test("if the hold cannot be written nothing is sent, and if the answer cannot, the agent still gets it", async () => {
  const [agent, shop] = [await agentHere(signer()), await seller()];
  const fail = (table) => breakWrites(agent.purser, `insert on ${table}`);

  const mendCalls = await fail("open_calls");
  expect((await agent.buy(shop)).error.code).toBe("storage_error");
  expect([shop.signatures(), (await agent.summary()).spentToday]).toEqual([0, "0.00"]);

  await mendCalls();
  const mendAnswers = await fail("answers");
  expect(await agent.buy(shop, { idempotencyKey: "k" })).toMatchObject({
    body: { goods: true },
    payment: { status: "unknown" },
    remainingToday: "19.99",
  });

  await mendAnswers();
  expect(await agent.buy(shop, { idempotencyKey: "k" })).toMatchObject({
    body: { goods: true },
    payment: { status: "confirmed" },
  });
  expect(shop.payments).toHaveLength(1);
});

test("a body with a long id in it is the same request in any layout", async () => {
  const [agent, shop] = [await agentHere(signer()), await seller({ paid: atFirst(drop) })];
  await agent.buy(shop, { body: '{"tweet":"1234567890123456789","id":9007199254740993}' });
  await agent.buy(shop, { body: '{ "id": 9007199254740993, "tweet": "1234567890123456789" }' });
  expect([shop.payments.length, shop.signatures()]).toEqual([2, 1]);
});

test("a result that the seller redirected to is collected there, though the signature is spent", async () => {
  let visits = 0;
  const shop = await seller({
    paid: async ({ request, response, settle, nth, demand }) => {
      if (request.path === "/result") return ++visits === 1 ? response.destroy() : answer(response, { goods: true });
      return nth > 1
        ? demand("used")
        : answer(response, "", { status: 303, location: "/result", ...(await settle()).header });
    },
  });
  const agent = await agentHere(signer());
  expect((await agent.buy(shop, { body: "job" })).error.code).toBe("paid_not_delivered");
  expect(await agent.buy(shop, { body: "job" })).toMatchObject({ body: { goods: true }, retry: true });
});

test("the place of an accepted job is given, and kept", async () => {
  const shop = await seller({ paid: ({ response }) => answer(response, "", { status: 202, location: "/jobs/7" }) });
  const agent = await agentHere(signer());
  const { location, payment } = await agent.buy(shop);
  const again = await agent.call("get_payment", { id: payment.id });
  expect([location, again.location]).toEqual(Array(2).fill(`${shop.origin}/jobs/7`));
});

test("a seller's first complaint is kept, and the agent is told when only a new key can help", async () => {
  const shop = await seller({
    paid: async ({ response, settle, nth, demand }) =>
      nth > 1 ? demand("used") : answer(response, { missing: "city" }, { status: 422, ...(await settle()).header }),
  });
  const agent = await agentHere(signer());
  await agent.buy(shop);
  const { error, payment } = await agent.buy(shop);
  expect(error.next).toContain("does not take this payment a second time");
  expect((await agent.call("get_payment", { id: payment.id })).sellerResponse).toMatchObject({
    status: 422,
    body: { missing: "city" },
  });
});

test("JSON that ends with its connection is an answer only if it is whole", async () => {
  const head = "HTTP/1.1 200 OK\r\ncontent-type: application/json\r\nconnection: close\r\n\r\n";
  const shop = await seller({ paid: ({ response, nth }) => response.socket.end(`${head}{"a":1${nth > 1 ? "}" : ""}`) });
  const agent = await agentHere(signer());
  expect((await agent.buy(shop)).error).toMatchObject({
    code: "paid_not_delivered",
    message: expect.stringContaining("cut its answer short"),
  });
  expect(await agent.buy(shop)).toMatchObject({ body: { a: 1 }, retry: true });
});

test("a payment that expired, and whose late answer is gone, gives way to a new one", async () => {
  const [agent, shop] = [await agentHere(signer()), await seller({ paid: atFirst(drop) })];
  const { payment } = await agent.buy(shop);
  await agent.purser.store.write(async (tx) => {
    await agent.purser.openCalls.finishTry(tx, payment.id);
    await movePayment(tx, payment.id, { status: "expired" }, Date.now());
  });
  expect(await agent.buy(shop)).toMatchObject({ body: { goods: true }, remainingToday: "19.99" });
});

test("with the database locked by another program, a call is answered in time and signs nothing late", async () => {
  const [agent, shop] = [await agentHere(signer(), { deadlineMs: 500 }), await seller()];
  await agent.summary();
  const unlock = await lockLedger(agent.purser);
  expect((await agent.buy(shop)).error.code).toBe("timed_out");
  await unlock();
  await sleep(200);
  expect([(await agent.summary()).spentToday, shop.signatures()]).toEqual(["0.00", 0]);
});
