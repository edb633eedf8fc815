import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test, vi } from "vitest";
import { HOUR } from "../../src/core/clock.ts";
import { startBackground } from "../../src/offline/background.ts";
import { bytesIn } from "../hub/rig.ts";
import { agentHere } from "../support/agents.ts";
import { DEAD_URL, signer } from "../support/homes.ts";
import { answer, atFirst, deliver, gate, seller, server } from "../support/sellers.ts";
import { configure, expectWholeLedger, OFFLINE, outcomeOf, statusOf } from "../support/terminals.ts";

async function buyer(extra = {}, clock = undefined) {
  const environment = signer(extra);
  const [offline, online] = [
    await agentHere({ ...environment, ...OFFLINE }, { clock }),
    await agentHere(environment, { clock }),
  ];
  return {
    ...online,
    environment,
    offline,
    defer: ({ url }, transactionId, args) =>
      offline.call("pay_offline", { url, amount: "0.05", transactionId, ...args }),
    sync: () => online.call("sync_queue"),
    lookUp: (id) => online.call("get_payment", { id }),
  };
}

test("the amount is held now, the call is made at sync, and the rest is freed", async () => {
  const [agent, shop] = [await buyer({ MAX_PER_DAY: "0.08" }), await seller()];
  const request = { method: "put", headers: { authorization: "Bearer top-secret" }, body: { q: "top-secret" } };
  expect(await agent.defer(shop, "c", request)).toMatchObject({
    queued: true,
    payment: { kind: "call", status: "pending" },
  });
  expect(outcomeOf(await agent.defer(shop, "more"))).toBe("over_daily_limit");
  expect([shop.requests.length, (await agent.summary()).heldToday]).toEqual([0, "0.05"]);
  expect((await agent.lookUp("c")).note).toBe("It is queued.");

  expect(await agent.sync()).toEqual({ online: true, uploaded: 1, failed: 0, remaining: 0, errors: [] });
  expect(shop.requests[1]).toMatchObject({ method: "PUT", headers: request.headers, body: '{"q":"top-secret"}' });
  expect(await agent.lookUp("c")).toMatchObject({
    body: { goods: true },
    payment: { status: "confirmed", amount: "0.01", payTo: shop.payTo },
  });
  expect(await agent.summary()).toMatchObject({
    spentToday: "0.01",
    heldToday: "0.00",
    byService: [{ spent: "0.01", payments: 1 }],
  });
  expect(await agent.defer(shop, "c", request)).toMatchObject({ synced: true, retry: true });
  await expectWholeLedger(agent);
  expect(bytesIn(agent.environment)).not.toContain("top-secret");
});

test("each call ends as its seller deserves, and none waits for another", async () => {
  const [agent, hung] = [await buyer(), gate()];
  const shops = {
    slow: await seller({ paid: (sale) => hung.opened.then(() => deliver(sale)) }),
    dear: await seller({ terms: { amount: "50001" } }),
    exact: await seller({ terms: { amount: "50000" } }),
    free: await server((_request, response) => answer(response, { gratis: true })),
    gone: await server((_request, response) => answer(response, "", { status: 404 })),
    busy: await server((_request, response) => answer(response, "", { status: 503 })),
    dead: { url: DEAD_URL },
  };
  for (const [id, shop] of Object.entries(shops)) await agent.defer(shop, id);
  const syncing = agent.sync();
  await expect.poll(() => statusOf(agent, "exact")).toBe("confirmed");
  hung.open();

  const report = await syncing;
  expect(report).toMatchObject({ online: true, uploaded: 3, failed: 2, remaining: 2 });
  expect(Object.fromEntries(report.errors.map(({ transactionId, code }) => [transactionId, code]))).toEqual({
    dear: "over_max_price",
    gone: "http_error",
    busy: "http_error",
    dead: "unreachable",
  });
  expect([await statusOf(agent, "dear"), await statusOf(agent, "busy"), shops.dear.signatures()]).toEqual([
    "failed",
    "pending",
    0,
  ]);
  expect(await agent.lookUp("free")).toMatchObject({ body: { gratis: true }, payment: { amount: "0.00" } });
  expect(await agent.summary()).toMatchObject({ spentToday: "0.16", heldToday: "0.10" });
  await expectWholeLedger(agent);
});

test("a lost answer is fetched with the same signature, and syncs that overlap sign once", async () => {
  const [agent, shop] = [await buyer(), await seller({ paid: atFirst(({ response }) => response.destroy()) })];
  await agent.defer(shop, "c");
  expect(await agent.sync()).toMatchObject({ remaining: 1 });
  await agent.defer(shop, "d");
  const other = await agentHere(agent.environment);
  await Promise.all([agent.sync(), other.call("sync_queue"), agent.sync()]);
  expect([shop.payments.length, shop.signatures(), (await agent.lookUp("c")).body]).toEqual([3, 2, { goods: true }]);
});

test("a seller that keeps the signature and refuses frees nothing", async () => {
  const [agent, shop] = [
    await buyer(),
    await seller({ paid: ({ response }) => answer(response, { no: "city" }, { status: 422 }) }),
  ];
  await agent.defer(shop, "c");
  expect(await agent.sync()).toMatchObject({ failed: 1, remaining: 0, errors: [{ code: "paid_not_delivered" }] });
  expect(await agent.lookUp("c")).toMatchObject({
    payment: { status: "unknown" },
    sellerResponse: { body: { no: "city" } },
  });
  expect((await agent.summary()).heldToday).toBe("0.01");
});

test("with no id, a call that was answered and is deferred again is another purchase", async () => {
  const [agent, shop] = [await buyer(), await seller()];
  for (const _time of [1, 2]) {
    await agent.defer(shop);
    await agent.offline.summary();
    await agent.sync();
  }
  expect(shop.signatures()).toBe(2);
});

test("one that is not made in time expires, with no network", async () => {
  const time = { now: Date.now() };
  const [agent, shop] = [await buyer({}, () => time.now), await seller()];
  await agent.defer(shop, "c", { validForHours: "2" });
  time.now += 2 * HOUR;
  expect(await agent.offline.call("sync_queue")).toMatchObject({
    failed: 1,
    remaining: 0,
    errors: [{ code: "expired" }],
  });
  expect([await statusOf(agent, "c"), (await agent.sync()).uploaded, shop.requests.length]).toEqual(["expired", 0, 0]);
});

test("a limit lowered since, or a wallet set to the other realm, signs nothing", async () => {
  const [agent, shop] = [await buyer(), await seller()];
  await agent.defer(shop, "c");
  await (await agentHere({ ...agent.environment, NETWORK: "base" })).call("sync_queue");
  expect(shop.requests).toHaveLength(0);
  await agent.defer(shop, "d");
  configure(agent.environment, { limits: { perDay: "0.05" } });
  expect((await agent.sync()).errors.map(({ code }) => code)).toEqual(["over_daily_limit", "over_daily_limit"]);
  expect([await statusOf(agent, "c"), shop.signatures()]).toEqual(["pending", 0]);
  configure(agent.environment, { limits: { perDay: "0.10" } });
  expect((await agent.sync()).uploaded).toBe(2);
});

test("a sync waits for the calls that the background is making, without spinning", async () => {
  const [agent, hung] = [await buyer(), gate()];
  const shop = await seller({ paid: (sale) => hung.opened.then(() => deliver(sale)) });
  for (let n = 0; n < 8; n++) await agent.defer(shop, `c${n}`);
  onTestFinished(startBackground(agent.purser));
  await expect.poll(() => shop.payments.length).toBe(8);
  const takes = vi.spyOn(agent.purser.leases, "take");
  const syncing = agent.sync();
  await sleep(600);
  await agent.defer(shop, "ninth");
  hung.open();
  expect([(await syncing).remaining, shop.signatures()]).toEqual([0, 9]);
  expect(takes.mock.calls.length).toBeLessThan(400);
});

test("the address rules apply when it is queued", async () => {
  const remote = await agentHere(signer(OFFLINE), { local: false });
  expect(outcomeOf(await remote.call("pay_offline", { url: (await seller()).url, amount: "0.01" }))).toBe(
    "url_not_allowed",
  );
});
