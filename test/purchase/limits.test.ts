import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { BASE } from "../../src/core/networks.ts";
import { agentHere } from "../support/agents.ts";
import { signer } from "../support/homes.ts";
import { seller } from "../support/sellers.ts";

const outcomes = (results) => results.map((result) => result.error?.code ?? "paid").sort();

function configure(environment, text) {
  mkdirSync(environment.PURSER_HOME, { recursive: true });
  writeFileSync(join(environment.PURSER_HOME, "config.json"), text);
}

test.each([
  ["MAX_PER_CALL", "over_call_limit"],
  ["MAX_PER_DAY", "over_daily_limit"],
  ["MAX_PER_SESSION", "over_session_limit"],
])("%s is exact to the last unit, and 0 pays nothing", async (name, code) => {
  const shop = await seller();
  for (const limit of ["0.009999", "0"]) {
    const refused = await (await agentHere(signer({ [name]: limit }))).buy(shop);
    expect(refused).toMatchObject({ error: { code }, payment: { status: "declined", reason: code, amount: "0.01" } });
  }
  expect(shop.signatures()).toBe(0);
  expect((await (await agentHere(signer({ [name]: "0.01" }))).buy(shop)).status).toBe(200);
});

test("maxPrice tightens the limit and cannot loosen it", async () => {
  const agent = await agentHere(signer({ MAX_PER_CALL: "0.02" }));
  const [cheap, dear] = [await seller(), await seller({ terms: { amount: "30000" } })];
  for (const maxPrice of [0, "0.009999", "$0.005"])
    expect((await agent.buy(cheap, { maxPrice })).error.code).toBe("over_max_price");
  expect((await agent.buy(dear, { maxPrice: 5 })).error.code).toBe("over_call_limit");
  expect(cheap.signatures() + dear.signatures()).toBe(0);
  expect((await agent.buy(cheap, { maxPrice: 0.01 })).status).toBe(200);
});

test("each session has its own limit inside the day's, also under parallel calls", async () => {
  const environment = signer({ MAX_PER_SESSION: "0.03", MAX_PER_DAY: "0.05" });
  const shop = await seller();
  const burst = (agent) => Promise.all(Array.from({ length: 4 }, () => agent.buy(shop)));
  expect(outcomes(await burst(await agentHere(environment)))).toEqual(["over_session_limit", "paid", "paid", "paid"]);

  const second = await agentHere(environment);
  expect(outcomes(await burst(second))).toEqual(["over_daily_limit", "over_daily_limit", "paid", "paid"]);
  expect(shop.signatures()).toBe(5);
  expect(await second.summary()).toMatchObject({
    spentToday: "0.05",
    spentSession: "0.02",
    heldToday: "0.00",
    remainingToday: "0.00",
    limits: { maxPerCall: "0.10", maxPerDay: "0.05", maxPerSession: "0.03" },
    byService: [{ service: "127.0.0.1", spent: "0.05", payments: 5 }],
  });
});

test("the day ends at midnight UTC, and a clock put back finds yesterday still spent", async () => {
  const lastMoment = Date.UTC(2030, 0, 1, 23, 59, 59, 999);
  let now = lastMoment;
  const agent = await agentHere(signer({ MAX_PER_DAY: "0.01" }), { clock: () => now });
  const shop = await seller();
  const attempt = async () => (await agent.buy(shop)).error?.code ?? "paid";
  expect([await attempt(), await attempt()]).toEqual(["paid", "over_daily_limit"]);
  now += 1;
  expect([await attempt(), await attempt()]).toEqual(["paid", "over_daily_limit"]);
  now = lastMoment;
  expect(await attempt()).toBe("over_daily_limit");
});

test("each realm has its own totals and its own keys", async () => {
  const environment = signer({ MAX_PER_DAY: "0.01", PURSER_PRIVATE_HOSTS: "127.0.0.1" });
  await (await agentHere(environment)).buy(await seller(), { idempotencyKey: "k" });
  const real = await agentHere({ ...environment, NETWORK: "base" });
  expect(await real.summary()).toMatchObject({ realm: "main", spentToday: "0.00", recentPayments: [] });
  expect((await real.buy(await seller({ network: BASE }), { idempotencyKey: "k" })).payment.network).toBe("base");
});

test("a running server follows config.json, and pays nothing while it is broken", async () => {
  const environment = signer();
  const [agent, shop] = [await agentHere(environment), await seller()];
  const attempt = async (config) => {
    configure(environment, config);
    return (await agent.buy(shop, { idempotencyKey: "k" })).error?.code ?? "paid";
  };
  expect(await attempt('{"limits":{"perCall":"0.001"}}')).toBe("over_call_limit");
  expect((await agent.call("get_payment", { id: "k" })).payment.status).toBe("declined");
  expect(await attempt('{"limits":{"perCall":"0.0')).toBe("bad_config");
  expect(shop.signatures()).toBe(0);
  expect(await attempt('{"limits":{"perCall":"0.010"}}')).toBe("paid");
});

test("a limit lowered while the seller is being asked binds that very call", async () => {
  const environment = signer();
  const shop = await seller({
    challenge: (_response, _request, demand) => {
      configure(environment, '{"limits":{"perDay":0}}');
      demand();
    },
  });
  expect((await (await agentHere(environment)).buy(shop)).error.code).toBe("over_daily_limit");
});

test("inspect_endpoint says what would happen, and neither signs nor records", async () => {
  const agent = await agentHere(signer());
  const [cheap, dear] = [await seller(), await seller({ terms: { amount: "750000" } })];
  expect(await agent.call("inspect_endpoint", { url: cheap.url })).toMatchObject({
    price: "0.01",
    wouldPay: true,
    offers: [{ payable: true, price: "0.01", network: "base-sepolia", payTo: cheap.payTo }],
  });
  expect(await agent.call("inspect_endpoint", { url: dear.url })).toMatchObject({
    price: "0.75",
    wouldPay: false,
    whyNot: { code: "over_call_limit" },
  });
  expect([cheap.signatures(), (await agent.summary()).recentPayments]).toEqual([0, []]);
});
