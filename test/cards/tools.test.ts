import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { CATEGORIES } from "../../src/cards/categories.ts";
import { revealCard } from "../../src/cards/reveal-card.ts";
import { MINUTE } from "../../src/core/clock.ts";
import { nobody } from "../../src/purchase/caller.ts";
import { setFrozen } from "../../src/spending/rules/freeze.ts";
import { toolsIn } from "../../src/tools/toolsets.ts";
import { agentHere } from "../support/agents.ts";
import { DEAD_URL, emptyHome, POSTGRES_URL } from "../support/homes.ts";
import { broken, cardWorld } from "./world.ts";

const SOFTWARE = "computer_software_stores";

test("no card is made without a key of its own, a budget in its currency, or while frozen", async () => {
  const hubOnly = { PURSER_TOOLSETS: "cards", PURSER_STRIPE_KEY: "sk_live_hub", PURSER_ISSUING_URL: DEAD_URL };
  expect((await (await agentHere(emptyHome(hubOnly))).call("create_card", { amount: 5 })).error).toMatchObject({
    code: "bad_config",
    message: expect.stringContaining("PURSER_ISSUING_KEY is not set"),
  });

  const { agent, configure, stripe, store } = await cardWorld(null);
  const refusal = async (args) => {
    const { error, rule } = await agent.call("create_card", args);
    return rule ?? `${error.code}: ${error.message}`;
  };
  expect(await refusal({ amount: 5 })).toBe("cards.perDay");
  configure('\ufeff{ "Cards": { "currency": " gbp ", "perday": "£20", "perCharge": 10 } }\r\n');
  expect(await refusal({ amount: 5, currency: "usd" })).toBe("cards.perDay");
  expect(await refusal({ amount: "10.01" })).toBe("cards.perCharge");
  expect(await refusal({ dailyLimit: "20.01" })).toBe("cards.perDay");
  expect(await refusal({ amount: "$5" })).toContain("another currency");
  expect(await refusal({ amount: "0.001" })).toContain("more than 2 decimals");
  expect(await refusal({ amount: 0 })).toContain("above 0");
  expect(await refusal({ amount: 1, dailyLimit: 1 })).toContain("either amount");
  expect(await refusal({ amount: 1, allowedCategories: "software" })).toContain(SOFTWARE);
  expect(await refusal({ amount: 1, label: "4242 4242 4242 4242" })).toContain("card_number_refused");
  await store.write((tx) => setFrozen(tx, true, undefined, 0));
  expect(await refusal({ amount: 1 })).toContain("frozen");
  configure({ cards: { currency: "JPY", perDay: 5 } });
  expect(await refusal({ amount: 1 })).toContain("bad_config: cards.currency");
  expect(stripe.account.cards.size).toBe(0);
});

test("a card has its limits at Stripe from the request that makes it", async () => {
  const { card, twin, stripe } = await cardWorld({ perDay: "100", perCharge: "30" });
  const once = await card({ amount: "$12.50", label: "A domain" });
  expect(once).toMatchObject({ type: "single_use", status: "active", mode: "test", amount: "12.50", synced: true });
  expect(Date.parse(once.expiresAt) - Date.parse(once.createdAt)).toBe(30 * MINUTE);
  expect(twin(once)).toMatchObject({
    lifecycle_controls: { cancel_after: { payment_count: 1 } },
    spending_controls: { spending_limits: [{ amount: 1250, interval: "all_time" }] },
  });
  expect(
    twin(await card({ dailyLimit: 40, allowedCategories: '["Computer Software Stores"]' })).spending_controls,
  ).toEqual({
    allowed_categories: [SOFTWARE],
    spending_limits: [
      { amount: 4000, interval: "daily" },
      { amount: 3000, interval: "per_authorization" },
    ],
  });
  expect(stripe.events).toEqual([]);
});

test("retries, lost answers and other sessions make one card, with a key or without", async () => {
  const { agent, card, environment, clock, mishaps, stripe, swipe } = await cardWorld();
  const other = await agentHere(environment, { clock });
  for (const [index, args] of [{ amount: 5 }, { amount: 6, idempotencyKey: "k" }].entries()) {
    mishaps.push(broken, async (serve) => (await serve()) && broken());
    for (const each of [agent, other])
      expect((await each.call("create_card", args)).error.next).toContain("never makes a second");
    const results = await Promise.all([agent, other, agent].map((each) => each.call("create_card", args)));
    expect(new Set(results.map((result) => result.card.id)).size).toBe(1);
    expect(stripe.account.cards.size).toBe(index + 1);
  }
  const fresh = await Promise.all([agent, other, agent, other].map((each) => each.call("create_card", { amount: 7 })));
  expect(fresh.map(({ repeated }) => repeated).sort()).toEqual([false, true, true, true]);
  expect(stripe.account.cards.size).toBe(3);
  expect((await agent.call("create_card", { amount: 7, idempotencyKey: "k" })).error.code).toBe("idempotency_conflict");

  const keyed = await card({ amount: 6 });
  await swipe(keyed, 600);
  expect(await card({ amount: 6, idempotencyKey: "k" })).toMatchObject({ id: keyed.id, status: "used" });
  expect((await card({ amount: 6 })).id).not.toBe(keyed.id);
});

test("Stripe's refusal frees the key and does not repeat the secret key", async () => {
  const { environment, clock, card } = await cardWorld();
  const wrong = await agentHere({ ...environment, PURSER_ISSUING_KEY: "sk_test_mistyped" }, { clock });
  const refused = await wrong.call("create_card", { amount: 5, idempotencyKey: "k" });
  expect(refused.error.next).toMatch(/^No card was made.*PURSER_ISSUING_KEY/);
  expect(JSON.stringify(refused)).not.toContain("mistyped");
  expect((await card({ amount: 6, idempotencyKey: "k" })).status).toBe("active");
});

test("the background cancels what has run out, also a card whose maker never heard of it", async () => {
  const { agent, card, mishaps, time, tend, stripe } = await cardWorld();
  await card({ amount: 5 });
  mishaps.push(async (serve) => (await serve()) && broken(), broken);
  await card({ amount: 6 });
  await card({ amount: 7 });
  await card({ dailyLimit: 5 });
  for (const minutes of [29, 1]) {
    expect([...stripe.account.cards.values()].map(({ status }) => status)).toEqual(["active", "active", "active"]);
    time.now += minutes * MINUTE;
    expect((await tend()).ok).toBe(true);
  }
  expect([...stripe.account.cards.values()].map(({ status }) => status)).toEqual(["canceled", "canceled", "active"]);
  expect((await agent.call("list_cards")).cards.map(({ status, synced }) => [status, synced])).toEqual([
    ["active", true],
    ["expired", true],
    ["expired", true],
  ]);
});

test("a card above the threshold waits for the owner, whose yes makes one card", async () => {
  const { agent, answer, stripe } = await cardWorld({ perDay: "100", approveAbove: "10" });
  const create = (args) => agent.call("create_card", args);
  const asked = await create({ amount: 11 });
  expect(asked.error.code).toBe("approval_required");
  expect((await create({ amount: 11 })).approvalId).toBe(asked.approvalId);
  await answer(asked.approvalId);
  expect((await create({ amount: 12 })).error.code).toBe("approval_required");
  expect(stripe.account.cards.size).toBe(0);
  expect((await create({ amount: 11 })).card.status).toBe("active");
  expect((await create({ amount: 11, idempotencyKey: "again" })).error.code).toBe("approval_required");

  await answer((await create({ dailyLimit: 50 })).approvalId, false);
  expect((await create({ dailyLimit: 50 })).error.code).toBe("blocked");
  const codes = [];
  for (let amount = 20; amount < 37; amount++) codes.push((await create({ amount })).error.code);
  expect(codes.slice(-2)).toEqual(["approval_required", "rate_limited"]);
  expect(stripe.account.cards.size).toBe(1);
});

test("an agent tightens at once, and whatever is looser waits", async () => {
  const { agent, card, twin, view, answer, tend, mishaps, swipe } = await cardWorld();
  const made = await card({ dailyLimit: 20, maxPerCharge: 10, allowedCategories: [SOFTWARE, "bakeries"] });
  const set = (args) => agent.call("set_card_policy", { cardId: made.id, ...args });
  const limits = () => twin(made).spending_controls.spending_limits.map(({ amount }) => amount);

  const mixed = await set({ dailyLimit: 30, maxPerCharge: 5, allowedCategories: ["bakeries", "florists"] });
  expect(mixed).toMatchObject({
    status: "awaiting_approval",
    card: { dailyLimit: "20.00", maxPerCharge: "5.00", allowedCategories: ["bakeries"], synced: true },
  });
  expect(limits()).toEqual([2000, 500]);
  expect((await set({ dailyLimit: 101 })).rule).toBe("cards.perDay");
  expect((await answer(mixed.approvalId)).error.message).toContain("replaced");

  await answer((await set({ dailyLimit: 30, allowedCategories: [] })).approvalId);
  await tend();
  expect([limits(), twin(made).spending_controls.allowed_categories]).toEqual([[3000, 500], null]);

  mishaps.push(broken);
  expect((await agent.call("freeze_card", { cardId: made.id })).card).toMatchObject({
    status: "frozen",
    synced: false,
  });
  expect((await swipe(made, 100)).request_history[0].reason).toBe("webhook_declined");
  await tend();
  expect(twin(made).status).toBe("inactive");
  const thaw = await set({ unfreeze: true });
  expect(thaw.card.status).toBe("frozen");
  await answer(thaw.approvalId);
  await tend();
  expect([(await view(made)).status, twin(made).status]).toEqual(["active", "active"]);

  twin(made).status = "inactive";
  await set({ dailyLimit: 1 });
  expect(twin(made).status).toBe("inactive");
  await agent.call("freeze_card", { cardId: made.id, cancel: true });
  expect([twin(made).status, (await set({ unfreeze: true })).error.code]).toEqual(["canceled", "payment_closed"]);
});

test("another agent, and a key of the other mode, see nothing of a card", async () => {
  const { card, context, environment, view } = await cardWorld();
  const made = await card({ dailyLimit: 5 });
  const [, list, freeze, set] = toolsIn(["cards"]);
  const live = await agentHere({ ...environment, PURSER_ISSUING_KEY: "rk_live_other" });
  for (const stranger of [context("other"), live.purser.context().value]) {
    expect((await list.call(stranger, {}, nobody())).value.cards).toEqual([]);
    for (const [tool, args] of [[list], [freeze], [set, { dailyLimit: 1 }]]) {
      expect((await tool.call(stranger, { cardId: made.id, ...args }, nobody())).error.code).toBe("not_found");
    }
  }
  expect(await view(made)).toMatchObject(made);
});

test.skipIf(POSTGRES_URL)("the number and CVC reach the owner, and no result or file", async () => {
  const { agent, card, context, environment, stripe, twin, swipe, merchant } = await cardWorld();
  const made = await card({ dailyLimit: 20 });
  const secrets = { number: `400000999000${made.last4}`, cvc: "cvc-standing-out" };
  stripe.account.secrets.set(twin(made).id, secrets);
  expect((await revealCard(context(), made.id)).value).toMatchObject(secrets);
  await merchant.authorizations.capture((await swipe(made, 500)).id);

  const results = [made];
  for (const tool of ["list_cards", "freeze_card"]) results.push(await agent.raw(tool, { cardId: made.id }));
  const files = readdirSync(environment.PURSER_HOME, { recursive: true, withFileTypes: true }).filter((entry) =>
    entry.isFile(),
  );
  const everything =
    JSON.stringify(results) + files.map((file) => readFileSync(join(file.parentPath, file.name), "latin1"));
  expect(everything).toContain(twin(made).id);
  for (const secret of [...Object.values(secrets), environment.PURSER_ISSUING_KEY])
    expect(everything.includes(secret)).toBe(false);
});

test("the categories are those of the official client", () => {
  const types = readFileSync(
    new URL("../../node_modules/stripe/esm/resources/Issuing/Cards.d.ts", import.meta.url),
    "utf8",
  );
  expect(CATEGORIES).toEqual(types.match(/type AllowedCategory = ([^;]*)/)[1].match(/(?<=')\w+(?=')/g));
});
