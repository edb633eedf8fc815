import Stripe from "stripe";
import { expect, test } from "vitest";
import { MAX_EVENT_BYTES } from "../../src/cards/webhook.ts";
import { DAY, MINUTE } from "../../src/core/clock.ts";
import { setFrozen } from "../../src/spending/rules/freeze.ts";
import { command, startCommand } from "../support/agents.ts";
import { cardWorld } from "./world.ts";

/** Stripe's request for a swipe that nobody answered. */
async function requestFor({ stripe, swipe }, card, amount) {
  const urls = stripe.dashboard.webhookUrls;
  stripe.dashboard.webhookUrls = [];
  await swipe(card, amount);
  stripe.dashboard.webhookUrls = urls;
  return JSON.parse(stripe.events.at(-2));
}

const answerTo = async ({ stripe }, event) => JSON.parse((await stripe.deliver(JSON.stringify(event))).body).approved;

test("only a fresh, signed request of our mode for our card is approved, and once", async () => {
  const world = await cardWorld();
  const card = await world.card({ dailyLimit: 10 });
  const event = await requestFor(world, card, 600);
  const payload = JSON.stringify(event, null, 1);
  const post = (body, { age = 0, secret = world.environment.PURSER_ISSUING_WEBHOOK_SECRET, signed = body } = {}) => {
    const signature = Stripe.webhooks.generateTestHeaderString({
      payload: signed,
      secret,
      timestamp: world.clock() / 1000 - age,
    });
    return fetch(world.url, { method: "POST", body, headers: { "stripe-signature": signature } });
  };
  const changed = (change) => ({ ...event, data: { object: { ...event.data.object, ...change } } });

  for (const spoilt of [{ age: 301 }, { secret: "whsec_other" }, { signed: `${payload} ` }]) {
    expect((await post(payload, spoilt)).status).toBe(400);
  }
  expect((await fetch(world.url, { method: "POST", body: payload })).status).toBe(400);
  expect((await post(" ".repeat(MAX_EVENT_BYTES + 1))).status).toBe(413);
  expect(await answerTo(world, { ...event, livemode: true })).toBe(false);
  expect(await answerTo(world, changed({ card: { id: "ic_other" } }))).toBe(false);
  expect(await answerTo(world, changed({ pending_request: { amount: 600, currency: "eur" } }))).toBe(false);
  expect(await answerTo(world, changed({ pending_request: { amount: -600, currency: "usd" } }))).toBe(false);
  expect(await world.rows(card)).toEqual([]);

  for (const response of await Promise.all([post(payload, { age: 299 }), post(payload)])) {
    expect([await response.json(), response.headers.get("stripe-version")]).toEqual([
      { approved: true },
      Stripe.API_VERSION,
    ]);
  }
  const second = await requestFor(world, card, 600);
  expect(await answerTo(world, second)).toBe(false);
  world.time.now += DAY;
  expect([await answerTo(world, second), await answerTo(world, { ...event, id: "evt_again" })]).toEqual([false, true]);
  expect(await world.rows(card)).toEqual(["6.00 pending: authorized", "6.00 declined: over_limit: dailyLimit"]);
});

test("Purser keeps every limit by itself, and follows the freeze and config.json at once", async () => {
  const world = await cardWorld({ perDay: "25", perMonth: "30" }, { livemode: true });
  const { store, configure, time } = world;
  const card = await world.card({ dailyLimit: 20, maxPerCharge: 10, allowedCategories: ["miscellaneous"] });
  const [other, once] = [await world.card({ dailyLimit: 25 }), await world.card({ amount: 3 })];
  for (const twin of world.stripe.account.cards.values()) twin.spending_controls = { spending_limits: [] };
  const outcome = async (on, amount, merchant) =>
    (await world.swipe(on, amount, merchant)).approved || (await world.rows(on)).at(-1).split("declined: ")[1];

  expect(await outcome(card, 100, { category: "bakeries" })).toBe("blocked: allowedCategories");
  expect(await outcome(card, 1001)).toBe("over_limit: maxPerCharge");
  expect(await outcome(once, 301)).toBe("over_limit: amount");
  expect([await outcome(card, 1000), await outcome(card, 1000)]).toEqual([true, true]);
  expect(await outcome(card, 1)).toBe("over_limit: dailyLimit");
  expect(await outcome(other, 501)).toBe("over_limit: cards.perDay");
  time.now += 30 * MINUTE;
  expect(await outcome(once, 100)).toBe("the card is expired");
  time.now += DAY;
  expect(await outcome(other, 1001)).toBe("over_limit: cards.perMonth");

  await store.write((tx) => setFrozen(tx, true, "default", 0));
  expect(await outcome(card, 1)).toBe("frozen");
  await store.write((tx) => setFrozen(tx, false, "default", 0));
  for (const [config, reason] of [
    [{}, "over_limit: cards.perDay"],
    [{ cards: { currency: "EUR", perDay: 100 } }, "over_limit: cards.perDay"],
    [{ cards: { perDay: 100, perCharge: 1 } }, "over_limit: cards.perCharge"],
  ]) {
    configure(config);
    expect(await outcome(card, 101)).toBe(reason);
  }
  configure("{ broken");
  expect((await world.swipe(card, 1)).approved).toBe(false);
  configure({ cards: { perDay: 100 } });
  expect(await outcome(card, 101)).toBe(true);

  expect(await world.agent.summary()).toMatchObject({
    realm: "main",
    spentToday: "0.00",
    cards: [],
    queue: { depth: 0 },
  });
  await world.expectCleanAudit();
});

test("a single-use card outlives a reversed check, and pays once among parallel swipes", async () => {
  const { card, swipe, merchant, view, twin, tend } = await cardWorld();
  const once = await card({ amount: 50 });
  twin(once).lifecycle_controls = null;
  await merchant.authorizations.reverse((await swipe(once, 100)).id);
  const swipes = await Promise.all(Array.from({ length: 8 }, () => swipe(once, 200)));
  expect(swipes.filter(({ approved }) => approved)).toHaveLength(1);
  await tend();
  expect([await view(once), twin(once).status]).toMatchObject([
    { status: "used", spent: "2.00", synced: true },
    "canceled",
  ]);
});

test("increments, captures, reversals and refunds are rows, in the day of their hold", async () => {
  const { card, swipe, merchant, rows, view, time, twin, expectCleanAudit } = await cardWorld({ perDay: "20" });
  const made = await card({ dailyLimit: 20 });
  await swipe(await card({ dailyLimit: 5 }), 500);
  const { id } = await swipe(made, 1000);
  await merchant.authorizations.increment(id, { increment_amount: 400 });
  await merchant.authorizations.increment(id, { increment_amount: 101 });
  await merchant.authorizations.reverse(id, { reverse_amount: 100 });
  time.now += DAY;
  await merchant.authorizations.capture(id, { capture_amount: 700, close_authorization: false });
  const { transactions } = await merchant.authorizations.capture(id, { capture_amount: 400 });
  expect(await view(made)).toMatchObject({ spent: "11.00", held: "0.00", spentToday: "0.00" });

  await merchant.transactions.refund(transactions[0].id, { refund_amount: 250 });
  await merchant.transactions.createForceCapture({ card: twin(made).id, amount: 2500 });
  expect(await rows(made)).toEqual([
    "7.00 confirmed: captured",
    "4.00 failed: reduced by Stripe",
    "1.01 declined: over_limit: cards.perDay",
    "3.00 confirmed: captured",
    "1.00 confirmed: captured",
    "2.00 failed: not captured",
    "2.50 confirmed: refund",
    "25.00 confirmed: captured with no authorization",
  ]);
  expect(await view(made)).toMatchObject({ spent: "36.00", refunded: "2.50", spentToday: "25.00" });
  expect((await swipe(made, 1)).approved).toBe(false);
  await expectCleanAudit();
});

test("a database that is too slow means no, then and later, with nothing held", async () => {
  const world = await cardWorld();
  const card = await world.card({ dailyLimit: 10 });
  await world.serve(20);
  const event = await requestFor(world, card, 600);
  await world.store.write(async () => expect(await answerTo(world, event)).toBe(false));
  await world.agent.purser.chores.caughtUp();
  await world.serve();
  expect([await answerTo(world, event), await world.rows(card)]).toEqual([false, ["6.00 declined: timed_out"]]);
});

test("a yes whose commit was too slow is taken back", async () => {
  const world = await cardWorld();
  const card = await world.card({ dailyLimit: 10 });
  const event = await requestFor(world, card, 600);
  await world.serve(1000);
  const { write } = world.store;
  world.store.write = async (work) => {
    world.store.write = write;
    const result = await write(work);
    await answered;
    return result;
  };
  const answered = answerTo(world, event);
  expect(await answered).toBe(false);
  await world.agent.purser.chores.caughtUp();
  expect([await answerTo(world, event), await world.rows(card)]).toEqual([
    false,
    [expect.stringMatching(/: timed_out$/)],
  ]);
  await world.expectCleanAudit();
});

test("while Purser is down Stripe keeps the card's limits, and the ledger catches up with no event", async () => {
  const { card, swipe, merchant, stripe, time, tend, view, rows, expectCleanAudit } = await cardWorld();
  const made = await card({ dailyLimit: 10 });
  const [before, forgotten] = [await swipe(made, 200), await swipe(made, 100)];
  time.now += 60 * DAY;
  await tend();
  expect((await view(made)).held).toBe("3.00");

  Object.assign(stripe.dashboard, { webhookUrls: [], approveOnTimeout: true });
  await merchant.authorizations.capture(before.id);
  await merchant.authorizations.expire(forgotten.id);
  expect([(await swipe(made, 800)).approved, (await swipe(made, 201)).approved]).toEqual([true, false]);
  time.now += 5 * MINUTE;
  await tend();
  expect((await rows(made)).sort()).toEqual([
    "1.00 expired: never captured",
    "2.00 confirmed: captured",
    "2.01 declined: by Stripe: spending_controls",
    "8.00 pending: approved by Stripe without Purser",
  ]);
  await expectCleanAudit();
});

test("fifty parallel swipes at three processes pass neither a card's limit nor the budget", async () => {
  const world = await cardWorld({ perDay: "15", approveAbove: "10" }, { realTime: true });
  const { environment, stripe } = world;
  const cards = [await world.card({ dailyLimit: 7 }), await world.card({ dailyLimit: 10 })];
  for (const twin of stripe.account.cards.values()) twin.spending_controls = { spending_limits: [] };
  const { approvalId } = await world.agent.call("create_card", { amount: 11, label: "A\u001b[2J book" });
  const servers = [0, 1].map(() => startCommand(["cards", "serve", "--port", "0"], environment));
  const approving = command(["approve", approvalId], environment);
  for (const { output } of servers) {
    await expect.poll(() => output.stderr).toContain("/webhook");
    stripe.dashboard.webhookUrls.push(output.stderr.match(/http:\S+/)[0]);
  }
  expect((await approving).stdout).toContain(
    'a new test card for 11.00 USD once, at any merchant. The agent says: "A [2J book"',
  );

  const swipes = await Promise.all(Array.from({ length: 50 }, (_, index) => world.swipe(cards[index % 2], 100)));
  // A busy machine declines some for time. Whatever that left of the budget is taken now, one swipe at a time.
  stripe.dashboard.webhookUrls = [world.url];
  await Promise.all(servers.map(({ child, ended }) => child.kill() && ended));
  while (swipes.filter((each) => each.approved).length < 15 && swipes.length < 80) {
    swipes.push(await world.swipe(cards[swipes.length % 2], 100));
  }
  const approved = cards.map((_, which) => swipes.filter((each, index) => each.approved && index % 2 === which).length);
  expect(new Set(swipes.map((each) => each.request_history[0].reason))).toEqual(
    new Set(["webhook_approved", "webhook_declined"]),
  );
  expect([approved[0] <= 7, approved[1] <= 10, approved[0] + approved[1]]).toEqual([true, true, 15]);
  for (const [which, card] of cards.entries()) expect((await world.view(card)).held).toBe(`${approved[which]}.00`);
  await world.expectCleanAudit();
});
