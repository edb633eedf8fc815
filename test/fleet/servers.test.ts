import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { HOUR } from "../../src/core/clock.ts";
import { exportBatch } from "../../src/hub/export-batch.ts";
import { hubHere, newTill } from "../hub/rig.ts";
import { agentHere, agentOverHttp, command, httpServer } from "../support/agents.ts";
import { signer, tempFolder } from "../support/homes.ts";
import { sharedSandbox } from "../support/sandbox.ts";
import { answer, atFirst, deliver, gate, seller, sellerOf } from "../support/sellers.ts";
import { configure, expectWholeLedger, OFFLINE, statusOf, takeCard, tillHome, viaHub } from "../support/terminals.ts";
import { otherMachine } from "./rig.ts";

const world = sharedSandbox();

test("two servers, one killed mid-run, pay exactly a shared cap, and once for each key", async () => {
  const token = "a-token-that-both-servers-have";
  let servers = [];
  const paying = gate();
  const shop = await world.seller({
    paid: async (sale) => {
      paying.open();
      if (sale.nth === 12) servers[0].child.kill("SIGKILL");
      if (sale.request.path.endsWith("doomed")) await servers[0].ended;
      await deliver(sale);
    },
  });
  const settings = { MAX_PER_DAY: "0.25", PURSER_TOKEN: token, PURSER_PRIVATE_HOSTS: shop.host };
  const environment = { ...(await world.buyer()), ...settings };
  servers = await Promise.all([httpServer(environment), httpServer(otherMachine(environment, ["wallet.json"]))]);
  const [doomed, survivor] = await Promise.all(servers.map(({ url }) => agentOverHttp(url, token)));
  await Promise.all([doomed.summary(), survivor.summary()]);
  void servers[0].ended.then(() => doomed.client.close());

  const orders = Array.from({ length: 60 }, (_, n) => ({ key: `order-${n}`, first: n % 2 ? "doomed" : "survivor" }));
  const buy = (agent, { key, first }) => agent.buy(`${shop.url}?${key}=${first}`, { idempotencyKey: key });
  // One order has a head start, since either server could otherwise take the whole cap in its first commit.
  const firstTries = await Promise.allSettled(
    orders.map(async (one, n) => {
      if (n !== 1) await paying.opened;
      return buy({ doomed, survivor }[one.first], one);
    }),
  );
  await servers[0].ended;
  expect([servers[0].child.signalCode, firstTries.some(({ reason }) => reason)]).toEqual(["SIGKILL", true]);

  const results = await Promise.all(orders.map((order) => buy(survivor, order)));
  const outcomes = results.map((result) => result.error?.code ?? result.payment.status).sort();
  expect(outcomes).toEqual([...Array(25).fill("confirmed"), ...Array(35).fill("over_daily_limit")]);
  const paidFor = new Set(shop.requests.filter(({ headers }) => headers["payment-signature"]).map(({ path }) => path));
  expect([shop.signatures(), paidFor.size, await world.balance(shop.payTo)]).toEqual([25, 25, "0.25"]);
  expect((await command(["audit", "--json"], environment)).json).toMatchObject({ ok: true, problems: [] });
  expect(existsSync(join(environment.PURSER_HOME, "purser.db"))).toBe(false);
});

test("a lost call with no key is retried on a machine whose clock differs, with the same signature", async () => {
  const environment = signer();
  const shop = await seller({ paid: atFirst(({ response }) => answer(response, {}, { status: 500 })) });
  const one = await agentHere(environment, { clock: () => Date.now() + 50_000 });
  const other = await agentHere(otherMachine(environment));
  expect((await one.buy(shop)).error.code).toBe("paid_not_delivered");
  expect([(await other.buy(shop)).body, shop.signatures()]).toEqual([{ goods: true }, 1]);
  await expectWholeLedger(other);
});

test("an answer's pages are read on another machine", async () => {
  const environment = signer();
  const [one, other] = [await agentHere(environment), await agentHere(otherMachine(environment))];
  const text = "a\0é😀 ".repeat(20_000);
  let page = await one.buy(await sellerOf(text));
  const { id } = page.payment;
  let whole = page.body;
  expect(page.nextOffset).toBeGreaterThan(0);
  while (page.nextOffset) {
    page = await other.call("get_payment", { id, offset: page.nextOffset });
    whole += page.body;
  }
  expect(whole).toBe(text);
});

test("what one machine queued is sent by another that has its terminal.json, and waits at one that has not", async () => {
  const [hub, shop] = [await hubHere(), await seller()];
  const environment = viaHub(tillHome({}, signer()), hub);
  const one = await agentHere({ ...environment, ...OFFLINE });
  await takeCard(one, { transactionId: "card" });
  await one.call("pay_offline", { url: shop.url, amount: "0.01", transactionId: "call" });
  const statuses = async () => [await statusOf(one, "card"), await statusOf(one, "call")];

  await (await agentHere(otherMachine(environment))).call("sync_queue");
  expect(await statuses()).toEqual(["pending", "pending"]);
  await (await agentHere(otherMachine(environment, ["terminal.json"]))).call("sync_queue");
  expect([await statuses(), shop.signatures()]).toEqual([["confirmed", "confirmed"], 1]);
});

test("two hubs take each other's tokens, and one exports at a time", async () => {
  const [one, till] = [await hubHere(), newTill()];
  const payment = till.pay();
  await one.sync(till, payment);
  const other = await hubHere(otherMachine(one.environment, ["terminal.json"]));
  await other.sync(till, payment, till.pay());

  const file = join(tempFolder(), "batch.json");
  const unlock = await one.context.store.tryLock("hub-export");
  expect((await exportBatch(other.context, file)).error.code).toBe("blocked");
  await unlock();
  expect((await exportBatch(other.context, file)).value.batches).toMatchObject([{ count: 2 }]);
});

test("the owner's freeze reaches the servers while another setting is broken", async () => {
  const environment = signer();
  const [agent, shop] = [await agentHere(environment), await seller()];
  await command(["freeze"], { ...otherMachine(environment), MAX_PER_DAY: "lots" });
  expect([(await agent.buy(shop)).error.code, shop.signatures()]).toEqual(["frozen", 0]);
});

test("a machine is told what it does not share with a running server", async () => {
  const environment = configure(signer({ PURSER_TOKEN: "one" }), { limits: { perMonth: "5" } });
  const differences = ({ purser }, serves) => purser.differences(purser.context().value, serves);
  const server = await agentHere(environment);
  await takeCard(server);
  await differences(server, true);

  const twin = await agentHere(otherMachine(environment, ["config.json", "terminal.json"]));
  expect(await differences(twin, false)).toEqual([]);
  const { PURSER_DATABASE_URL } = environment;
  const odd = await agentHere(signer({ PURSER_DATABASE_URL, PURSER_TOKEN: "two" }), { clock: () => Date.now() + HOUR });
  expect((await differences(odd, false)).join()).toMatch(/wallet.*config\.json.*token.*terminal\.json.*clock/);
});
