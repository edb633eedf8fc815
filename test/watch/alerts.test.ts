import { mkdirSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import { sql } from "kysely";
import { expect, test } from "vitest";
import { DAY, HOUR, MINUTE } from "../../src/core/clock.ts";
import { usdc } from "../../src/core/money.ts";
import { reportSpending } from "../../src/purchase/spending-report.ts";
import { catchUpAlerts } from "../../src/spending/alerts/watch.ts";
import { movePayment } from "../../src/spending/ledger.ts";
import { setOwnLimits } from "../../src/spending/rules/agent-limits.ts";
import { up } from "../../src/store/migrations/009-watch.ts";
import { command } from "../support/agents.ts";
import { signer } from "../support/homes.ts";
import { lockLedger } from "../support/ledgers.ts";
import { answer, seller, server } from "../support/sellers.ts";
import { takeCard } from "../support/terminals.ts";
import { times, watched } from "./ledgers.ts";

const atNoon = (environment) => watched(environment, { now: Date.UTC(2030, 0, 10, 12) });
const alertsOf = async (agent, name) => (await reportSpending(agent.context(name))).value.alerts;
const kinds = async (agent, name) => (await alertsOf(agent, name)).map(({ kind }) => kind);

async function raised({ purser, store }) {
  await purser.chores.caughtUp();
  const notices = await store.read((db) => db.selectFrom("notices").selectAll().orderBy("seq").execute());
  return notices.filter(({ type }) => type === "alert.raised").map(({ data }) => JSON.parse(data));
}

test("a new service, a duplicate and a spike show straight after their calls, once, and go when old", async () => {
  const [agent, shop] = [await watched(), await seller()];
  expect((await agent.summary()).alerts).toEqual([]);
  const { payment } = await agent.buy(`${shop.url}?key=hush`);
  expect((await agent.summary()).alerts).toMatchObject([
    { kind: "new_service", service: "127.0.0.1", paymentId: payment.id, at: payment.createdAt },
  ]);
  await agent.buy(`${shop.url}?key=other`);
  expect(await kinds(agent)).toEqual(["new_service"]);
  await agent.buy(`${shop.url}?key=hush`);
  shop.offer.amount = "30000";
  await agent.buy(`${shop.url}?key=hush`);
  const { alerts } = await agent.summary();
  expect(alerts.map(({ kind }) => kind)).toEqual(["price_spike", "duplicate", "new_service"]);
  expect(alerts[0].message).toContain("0.03 USDC, up from 0.01");
  expect(JSON.stringify(alerts)).not.toContain("hush");
  expect((await agent.summary()).alerts).toEqual(alerts);
  expect(await raised(agent)).toHaveLength(3);
  expect((await command(["status"], agent.environment)).stdout).toContain(alerts[0].message);

  agent.time.now += DAY;
  await agent.enter({ url: shop.url });
  expect(await kinds(agent)).toEqual([]);
});

test("a burst is one alert, however long it goes on", async () => {
  const agent = await atNoon();
  await agent.enter(...times(19));
  expect(await kinds(agent)).toEqual(["new_service"]);
  for (let round = 0; round < 3; round++) {
    await agent.enter(...times(round ? 20 : 1));
    expect(await kinds(agent)).toEqual(["burst", "new_service"]);
    await raised(agent);
    agent.time.now += 40 * MINUTE;
  }
  expect((await raised(agent)).map(({ kind }) => kind)).toEqual(["new_service", "burst"]);
});

test("each budget warns from 80%, and no longer once it has room again", async () => {
  const environment = signer();
  mkdirSync(environment.PURSER_HOME);
  const limits = { perDay: 1, perMonth: 1, perSession: 1, perServiceDay: 1, perEndpointDay: 1 };
  writeFileSync(`${environment.PURSER_HOME}/config.json`, JSON.stringify({ limits }));
  const agent = await atNoon(environment);
  const rules = async () => (await alertsOf(agent)).flatMap(({ rule }) => rule ?? []).sort();
  await agent.enter({ amount: usdc(799_999n) });
  expect(await rules()).toEqual([]);
  await agent.enter({ amount: usdc(1n) });
  const all = Object.keys(limits).map((name) => `limits.${name}`);
  expect(await rules()).toEqual(all.sort());
  await raised(agent);
  agent.time.now += DAY;
  expect(await rules()).toEqual(["limits.perMonth", "limits.perSession"]);
  expect((await raised(agent)).filter(({ kind }) => kind === "budget")).toHaveLength(5);
});

test("an agent with a name sees its own, the default agent all, and neither another realm's", async () => {
  const agent = await atNoon(signer({ MAX_PER_DAY: "1" }));
  await agent.store.write((tx) => setOwnLimits(tx, "ann", { perDay: usdc(1_000_000n) }, { now: 0 }));
  await agent.enter(
    { agent: "ann", amount: usdc(900_000n), url: "https://ann.example/", steps: ["pending", "unknown"] },
    { agent: "bob", url: "https://bob.example/" },
    { agent: "bob", url: "https://real.example/", realm: "main" },
  );
  agent.time.now += HOUR;
  for (const _ of ["before they are written", "and after"]) {
    const [bob, ann, wallet] = await Promise.all(["bob", "ann", "default"].map((name) => alertsOf(agent, name)));
    expect(bob).toMatchObject([{ service: "bob.example" }]);
    expect(ann).toMatchObject([{ kind: "payment_unknown" }, { rule: "agent.perDay" }, { service: "ann.example" }]);
    expect(wallet.map(({ agent: whose }) => whose).sort()).toEqual(["ann", "ann", "ann", "bob", undefined]);
    await raised(agent);
  }
});

test("three failures in a row are a streak, paid or not, until something works", async () => {
  const agent = await watched();
  const shop = await seller({ paid: ({ response }) => answer(response, {}, { status: 500 }) });
  await agent.buy(shop);
  await agent.buy(shop, { maxPrice: "0.001", idempotencyKey: "a" });
  expect(await kinds(agent)).not.toContain("failure_streak");
  await agent.buy(shop, { maxPrice: "0.001", idempotencyKey: "b" });
  expect(await kinds(agent)).toEqual(["failure_streak", "new_service"]);
  await agent.buy(await seller());
  expect(await kinds(agent)).toEqual(["new_service"]);

  const broken = await server((_, response) => answer(response, {}, { status: 500 }));
  for (const _ of times(3)) await agent.buy(broken);
  expect((await alertsOf(agent))[0].message).toBe("127.0.0.1 has failed 3 calls in a row.");
  agent.time.now += HOUR;
  expect(await kinds(agent)).not.toContain("failure_streak");
});

test("a payment long unknown and a queue long unsynced are raised once while they last", async () => {
  const agent = await watched();
  await takeCard(agent);
  await agent.enter({ url: undefined, steps: ["pending", "unknown"] });
  agent.time.now += 19 * MINUTE;
  expect(await kinds(agent)).toEqual([]);
  for (const _ of times(5)) {
    agent.time.now += 41 * MINUTE;
    await catchUpAlerts(agent.context());
  }
  const alerts = await alertsOf(agent);
  expect(alerts.map(({ kind }) => kind)).toEqual(["payment_unknown", "queue_unsynced"]);
  expect(await raised(agent)).toEqual(alerts.map((alert) => ({ ...alert, realm: "test" })));
  expect(await kinds(agent, "ann")).toEqual([]);
  await agent.store.write(async (tx) => {
    for (const { paymentId } of alerts) await movePayment(tx, paymentId, { status: "confirmed" }, agent.time.now);
  });
  expect(await kinds(agent)).toEqual([]);
});

test("a summary judges only the newest of a long run, and the background finds what it left", async () => {
  const agent = await atNoon();
  const dear = { url: "https://early.example/", amount: usdc(90_000n) };
  await agent.enter({ url: dear.url }, dear, ...times(150, (n) => ({ url: `https://s${n}.example/` })));
  const alerts = await alertsOf(agent);
  expect([alerts.length, alerts[0].kind]).toEqual([20, "burst"]);
  expect(await raised(agent)).toHaveLength(21);
  await catchUpAlerts(agent.context());
  expect((await kinds(agent)).slice(0, 3)).toEqual(["price_spike", "burst", "new_service"]);
  expect(await raised(agent)).toHaveLength(153);
});

test("with nothing new, looking takes no write lock", async () => {
  const agent = await atNoon(signer({ MAX_PER_DAY: "0.01" }));
  await agent.enter({});
  await catchUpAlerts(agent.context());
  const unlock = await lockLedger(agent.purser);
  await catchUpAlerts(agent.context());
  expect(await kinds(agent)).toEqual(["budget", "new_service"]);
  await agent.purser.chores.caughtUp();
  await unlock();
});

test("an upgrade raises nothing for the past, and knows its services", async () => {
  const agent = await atNoon();
  await agent.enter({}, { agent: "ann" });
  await agent.store.write(async (tx) => {
    for (const table of ["cursors", "alerts", "last_paid", "outbox", "webhook_sender"])
      await sql.raw(`drop table ${table}`).execute(tx);
    await sql`drop index sellers_failing`.execute(tx);
    await up(tx);
  });
  await agent.enter({}, { agent: "ann" }, { agent: "bob" });
  expect(await alertsOf(agent)).toMatchObject([{ kind: "new_service", agent: "bob" }]);
});

test("however summaries and the background interleave, each new service is raised exactly once", async () => {
  const step = fc.oneof(fc.array(fc.nat(40), { maxLength: 30, size: "max" }), fc.constantFrom("summary", "background"));
  await fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 4, maxLength: 10 }), async (steps) => {
      const agent = await atNoon();
      for (const each of [...steps, "background"]) {
        if (each === "summary") await alertsOf(agent);
        else if (each === "background") await catchUpAlerts(agent.context());
        else await agent.enter(...each.map((n) => ({ url: `https://s${n}.example/` })));
      }
      const services = (await raised(agent)).filter(({ kind }) => kind === "new_service").map(({ service }) => service);
      const paid = new Set(steps.filter(Array.isArray).flat());
      expect(services.sort()).toEqual([...paid].map((n) => `s${n}.example`).sort());
    }),
    { seed: 9, numRuns: 6 },
  );
});
