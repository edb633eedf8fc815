import { describe, expect, test } from "vitest";
import { DEFAULT_LIMITS } from "../../src/config/limits.ts";
import { DAY, HOUR } from "../../src/core/clock.ts";
import { usdc } from "../../src/core/money.ts";
import { answerApproval } from "../../src/spending/approvals/answer.ts";
import { MAX_RAISES_AN_HOUR } from "../../src/spending/approvals/limit-requests.ts";
import { MAX_OPEN_APPROVALS } from "../../src/spending/approvals/payments.ts";
import { endRaises } from "../../src/spending/rules/agent-limits.ts";
import { agentHere, command } from "../support/agents.ts";
import { randomAddress, signer } from "../support/homes.ts";
import { seller } from "../support/sellers.ts";
import { configure, expectWholeLedger } from "../support/terminals.ts";

async function supervised(limits = { approveAbove: "0.005" }, extra = {}) {
  const environment = configure(signer(extra), { limits });
  const time = { now: Date.UTC(2031, 0, 1, 23) };
  const agent = await agentHere(environment, { clock: () => time.now });
  const owner = ({ id }, yes = true) => agent.purser.store.write((tx) => answerApproval(tx, id, yes, time.now));
  return { agent, owner, time, environment };
}
const code = ({ error }) => error?.code ?? "paid";

describe("a payment above approveAbove", () => {
  test.each([{ idempotencyKey: "k" }, {}, { fallbackUrls: ["http://127.0.0.1:1/"] }])(
    "waits, holds nothing, and is made once when approved: %j",
    async (args) => {
      const [{ agent, owner }, shop] = [await supervised(), await seller()];
      const { error, payment } = await agent.buy(shop, args);
      expect([error.code, payment.status]).toEqual(["approval_required", "awaiting_approval"]);
      expect((await agent.buy(shop, args)).payment.id).toBe(payment.id);
      expect(await agent.summary()).toMatchObject({
        spentToday: "0.00",
        approvals: [{ id: payment.id, state: "waiting" }],
      });

      await owner(payment);
      expect(shop.signatures()).toBe(0);
      expect(await agent.buy(shop, args)).toMatchObject({
        body: { goods: true },
        payment: { id: payment.id, status: "confirmed" },
      });
      expect(code(await agent.buy(shop, args))).toBe(args.idempotencyKey ? "paid" : "approval_required");
      expect(shop.signatures()).toBe(1);
      await expectWholeLedger(agent);
    },
  );

  test("one at the threshold needs none, and one approval serves one of many parallel calls", async () => {
    expect(code(await (await supervised({ approveAbove: "0.01" })).agent.buy(await seller()))).toBe("paid");
    const [{ agent, owner }, shop] = [await supervised(), await seller()];
    await owner((await agent.buy(shop)).payment);
    await Promise.all([1, 2, 3, 4, 5].map((n) => agent.buy(shop, { idempotencyKey: `k${n}` })));
    expect(shop.signatures()).toBe(1);
  });

  test.each([
    ["the price has risen", (shop) => Object.assign(shop.offer, { amount: "10001" }), {}],
    ["the payee has changed", (shop) => Object.assign(shop.offer, { payTo: randomAddress() }), {}],
    ["the request is another", () => {}, { body: { more: true } }],
    ["a day has passed", (_shop, time) => Object.assign(time, { now: time.now + DAY }), {}],
  ])("nothing is signed if %s", async (_name, change, args) => {
    const [{ agent, owner, time }, shop] = [await supervised(), await seller()];
    const { payment } = await agent.buy(shop);
    await owner(payment);
    change(shop, time);
    const again = await agent.buy(shop, args);
    expect([code(again), again.payment.id === payment.id, shop.signatures()]).toEqual(["approval_required", false, 0]);
    await expectWholeLedger(agent);
  });

  test("it is held on the day that it is made, at the price that is asked then, and overrides no hard limit", async () => {
    const [{ agent, owner, time, environment }, shop] = [await supervised(), await seller()];
    await owner((await agent.buy(shop)).payment);
    time.now += 2 * HOUR;
    shop.offer.amount = "9000";
    configure(environment, { limits: { approveAbove: "0.005", perDay: "0.008" } });
    expect(code(await agent.buy(shop))).toBe("over_daily_limit");
    configure(environment, { limits: { approveAbove: "0.005" } });
    expect((await agent.buy(shop)).payment).toMatchObject({
      amount: "0.009",
      createdAt: new Date(time.now).toISOString(),
    });
    expect((await agent.summary()).spentToday).toBe("0.009");
    await expectWholeLedger(agent);
  });

  test("a no stands, also after a yes, and an old question cannot be answered", async () => {
    const [{ agent, owner, time }, shop] = [await supervised(), await seller()];
    const { payment } = await agent.buy(shop, { idempotencyKey: "k" });
    await owner(payment);
    await owner(payment, false);
    expect([code(await agent.buy(shop)), code(await owner(payment))]).toEqual(["blocked", "payment_closed"]);
    expect((await agent.call("get_payment", { id: "k" })).payment).toMatchObject({
      id: payment.id,
      status: "declined",
    });

    time.now += DAY;
    const again = (await agent.buy(shop)).payment;
    time.now += DAY;
    expect([code(await owner(again)), shop.signatures()]).toEqual(["payment_closed", 0]);
    expect((await agent.call("get_payment", { id: again.id })).payment.status).toBe("expired");
  });

  test("vouchers and deferred calls wait too, and an approved call is not asked about again at sync", async () => {
    const [{ agent, owner }, shop] = [await supervised(), await seller()];
    for (const how of [{ payTo: randomAddress() }, { url: shop.url, transactionId: "t" }]) {
      const refused = await agent.call("pay_offline", { amount: "0.01", ...how });
      expect(refused).toMatchObject({ accepted: false, error: { code: "approval_required" } });
      expect(refused.voucher).toBeUndefined();
      await owner(refused.payment);
      expect(await agent.call("pay_offline", { amount: "0.01", ...how })).toMatchObject({
        accepted: true,
        payment: { id: refused.payment.id },
      });
    }
    await agent.call("sync_queue");
    expect((await agent.call("get_payment", { id: "t" })).body).toEqual({ goods: true });
    await expectWholeLedger(agent);
  });

  test("a call that was deferred before the rule is not signed above it", async () => {
    const [{ agent, environment }, shop] = [await supervised({}), await seller()];
    await agent.call("pay_offline", { amount: "0.01", url: shop.url });
    configure(environment, { limits: { approveAbove: "0.005" } });
    expect([(await agent.call("sync_queue")).errors[0].code, shop.signatures()]).toEqual(["approval_required", 0]);
  });

  test("an agent cannot bury the owner in questions", async () => {
    const { agent } = await supervised();
    const ask = () => agent.call("pay_offline", { amount: "0.01", payTo: randomAddress() });
    await Promise.all(Array.from({ length: MAX_OPEN_APPROVALS }, ask));
    expect(code(await ask())).toBe("over_limit");
  });

  test("the commands list, approve and deny with no prompt", async () => {
    const environment = configure(signer(), { limits: { approveAbove: "0" } });
    const [agent, shop] = [await agentHere(environment), await seller()];
    const [yes, no] = [(await agent.buy(shop)).payment, (await agent.buy(`${shop.url}?b`)).payment];
    const [listed, approved, denied] = [
      await command(["approve"], environment),
      ...(await Promise.all([
        command(["approve", yes.id], environment),
        command(["deny", no.id, "--json"], environment),
      ])),
    ];
    expect(listed.stdout).toContain(`0.01 USDC on base-sepolia to ${shop.payTo} for GET ${shop.url}`);
    expect([approved.code, denied.json.payment.status]).toEqual([0, "declined"]);
    expect([code(await agent.buy(shop)), code(await agent.buy(`${shop.url}?b`))]).toEqual(["paid", "blocked"]);
  });
});

describe("request_limit", () => {
  const request = (agent, limits) => agent.call("request_limit", { ...limits, reason: "the task" });

  test("lowers at once, for good, and cannot undo that itself", async () => {
    const [{ agent, environment }, shop] = [await supervised({}), await seller()];
    expect(await request(agent, { maxPerCall: "0.005" })).toMatchObject({
      status: "applied",
      limits: { maxPerCall: "0.005", maxPerDay: "20.00" },
    });
    expect(await request(agent, { maxPerCall: "0.05", maxPerDay: 1 })).toMatchObject({
      status: "awaiting_approval",
      limits: { maxPerCall: "0.005", maxPerDay: "1.00" },
    });
    expect(await (await agentHere(environment)).buy(shop)).toMatchObject({
      error: { code: "over_call_limit" },
      remainingToday: "1.00",
    });
    expect(code(await request(agent, {}))).toBe("invalid_input");
  });

  test("a raise for test money is none for real money, and does not come back with the old limit", async () => {
    const { agent, owner, environment } = await supervised({});
    await owner(await request(agent, { maxPerDay: "500" }));
    const perDay = async (extra) => (await (await agentHere({ ...environment, ...extra })).summary()).limits.maxPerDay;
    expect([await perDay(), await perDay({ NETWORK: "base" })]).toEqual(["500.00", "20.00"]);
    await endRaises(agent.purser.store, DEFAULT_LIMITS, { ...DEFAULT_LIMITS, perDay: usdc(5_000_000n) }, 0);
    expect(await perDay()).toBe("20.00");
  });

  test("an agent cannot flood the owner with raises, and can still lower", async () => {
    const { agent } = await supervised({});
    for (let n = 0; n < MAX_RAISES_AN_HOUR; n++) await request(agent, { maxPerDay: 21 + n });
    expect([code(await request(agent, { maxPerDay: 99 })), (await request(agent, { maxPerDay: 1 })).status]).toEqual([
      "rate_limited",
      "applied",
    ]);
  });

  test("a raise waits, a newer one replaces it, and it lasts until the owner changes the limit that it passed", async () => {
    const [{ agent, owner, environment }, shop] = [await supervised({ perCall: "0.002" }), await seller()];
    const [older, newer] = [await request(agent, { maxPerCall: "5" }), await request(agent, { maxPerCall: "0.02" })];
    expect([code(await agent.buy(shop)), code(await owner(older))]).toEqual(["over_call_limit", "payment_closed"]);
    await owner(newer);
    expect([code(await agent.buy(shop)), (await agent.summary()).limits.maxPerCall]).toEqual(["paid", "0.02"]);
    expect((await request(agent, { maxPerCall: "0.01" })).limits.maxPerCall).toBe("0.01");

    configure(environment, { limits: { perCall: "0.003" } });
    expect([code(await agent.buy(shop)), (await agent.summary()).limits.maxPerCall]).toEqual([
      "over_call_limit",
      "0.003",
    ]);
  });
});
