import { expect, test } from "vitest";
import { testSwipe } from "../../src/cards/test-swipe.ts";
import { DAY } from "../../src/core/clock.ts";
import { findIncidents } from "../../src/spending/alerts/incidents.ts";
import { noteIssued } from "../../src/spending/issued-cards/at-stripe.ts";
import { setCardState } from "../../src/spending/issued-cards/change.ts";
import { MAX_CARDS_A_DAY, reserveCard } from "../../src/spending/issued-cards/reserve.ts";
import { enterPayment } from "../../src/spending/ledger.ts";
import { cardWorld } from "./world.ts";

const refused = () => Response.json({ error: { type: "invalid_request_error", message: "No." } }, { status: 400 });

test("an agent's change undoes nothing that the owner set in Stripe's dashboard, and an approval does", async () => {
  const { agent, card, twin, answer, tend } = await cardWorld();
  const made = await card({ dailyLimit: 20, maxPerCharge: 10 });
  const set = (args) => agent.call("set_card_policy", { cardId: made.id, ...args });
  const limit = (amount, interval) => ({ amount, interval });
  twin(made).spending_controls = {
    allowed_categories: ["bakeries"],
    spending_limits: [limit(500, "daily"), limit(1000, "per_authorization"), limit(9000, "all_time")],
  };
  const kept = {
    allowed_categories: ["bakeries"],
    spending_limits: [limit(500, "daily"), limit(400, "per_authorization"), limit(9000, "all_time")],
  };
  await set({ dailyLimit: 19, maxPerCharge: 4 });
  expect(twin(made).spending_controls).toEqual(kept);
  await set({ allowedCategories: ["florists"] });
  await agent.call("freeze_card", { cardId: made.id });
  expect(twin(made).spending_controls).toEqual(kept);

  await answer((await set({ allowedCategories: [] })).approvalId);
  await tend();
  expect(twin(made).spending_controls).toEqual({
    allowed_categories: null,
    spending_limits: [limit(1900, "daily"), limit(400, "per_authorization")],
  });
});

test("a freeze and a lower limit reach Stripe though it refuses to clear the categories", async () => {
  const { agent, card, twin, answer, mishaps, view } = await cardWorld();
  const made = await card({ dailyLimit: 20, allowedCategories: ["bakeries"] });
  const call = (tool, args) => agent.call(tool, { cardId: made.id, ...args });
  await answer((await call("set_card_policy", { allowedCategories: [] })).approvalId);
  const strict = async (serve, request) =>
    new URLSearchParams(await request.clone().text()).has("spending_controls[allowed_categories]")
      ? refused()
      : serve();
  mishaps.push(...Array(10).fill(strict));

  await call("set_card_policy", { dailyLimit: 5 });
  await call("freeze_card");
  expect(twin(made)).toMatchObject({
    status: "inactive",
    spending_controls: { allowed_categories: ["bakeries"], spending_limits: [{ amount: 500 }] },
  });
  expect((await view(made)).synced).toBe(false);
});

test("an amount that is raised with no request is held, and a fuel pump is declined", async () => {
  const { card, swipe, merchant, stripe, view, expectCleanAudit } = await cardWorld();
  const made = await card({ dailyLimit: 20 });
  const { id } = await swipe(made, 500);
  const created = stripe.events.at(-1);
  await merchant.authorizations.finalizeAmount(id, { final_amount: 1800 });
  await stripe.deliver(created);
  expect((await view(made)).held).toBe("18.00");

  expect((await swipe(made, 100, { category: "automated_fuel_dispensers" })).approved).toBe(false);
  await expectCleanAudit();
});

test("a simulated swipe names a category that Stripe's test helpers take", async () => {
  const { card, context, swipe } = await cardWorld();
  const made = await card({ dailyLimit: 20 });
  await expect(swipe(made, 100, { category: "miscellaneous" })).rejects.toThrow("Invalid");
  expect((await testSwipe(context(), { cardId: made.id, amount: "2" })).value.captured).toBe(true);
});

test("cancelling cards does not let an agent make them without end", async () => {
  const { agent, store, context, time } = await cardWorld();
  const { scope, settings } = context();
  const order = {
    agent: scope.agent,
    realm: "test",
    cardholder: "ich_1",
    limits: { dailyLimit: settings.cards.perDay },
  };
  await store.write(async (tx) => {
    for (let count = 0; count < MAX_CARDS_A_DAY; count++) {
      const { card } = (await reserveCard(tx, order, settings.cards, time.now)).value;
      await setCardState(
        tx,
        await noteIssued(tx, card.id, { id: `ic_${count}`, last4: "0000" }),
        "cancelled",
        time.now,
      );
    }
  });
  expect((await agent.call("create_card", { amount: 5 })).error.code).toBe("rate_limited");
  time.now += DAY;
  expect((await agent.call("create_card", { amount: 5 })).card.status).toBe("active");
});

test("a card's rows make no burst of USDC payments, and only its declines make a streak", async () => {
  const { agent, card, swipe, merchant, store, context, time } = await cardWorld(undefined, { livemode: true });
  const made = await card({ dailyLimit: 20 });
  const streaks = async () => (await agent.summary()).alerts.filter(({ kind }) => kind === "failure_streak");
  const { id } = await swipe(made, 200);
  for (const increment_amount of [200, 300]) await merchant.authorizations.increment(id, { increment_amount });
  await merchant.authorizations.reverse(id);
  expect(await streaks()).toEqual([]);
  for (let count = 0; count < 3; count++) await swipe(made, 2001);
  expect(await streaks()).toHaveLength(1);

  const { findings } = await store.write(async (tx) => {
    const amount = context().settings.limits.perCall;
    const draft = { agent: "default", session: made.id, realm: "main", direction: "out", amount, createdAt: time.now };
    for (const kind of [...Array(20).fill("card"), "voucher"])
      await enterPayment(tx, { ...draft, kind }, { status: "pending" });
    return findIncidents(tx, { after: 0, upTo: 1000 }, time.now);
  });
  expect(findings).toEqual([]);
});
