import fc from "fast-check";
import { expect, test } from "vitest";
import { cardWorld } from "../cards/world.ts";
import { bentJson, everySwap } from "./bend.ts";
import { fuzz, taken } from "./fuzz.ts";

const NOT_TEXT = ['"a\\u0000\\ud800"'];

test("an event that Stripe signed is answered, and never books more than the card allows", async () => {
  const world = await cardWorld();
  const card = await world.card({ dailyLimit: 10 });
  const { id } = await world.swipe(card, 100);
  await world.merchant.authorizations.capture(id);
  const events = world.stripe.events.map((text) => JSON.parse(text));
  const request = events.find(({ type }) => type === "issuing_authorization.request");
  const { created, currency, amount, approved, status, pending_request } = request.data.object;
  const merchant_data = { name: "Shop", category: "bakeries" };
  const object = {
    id: "iauth_NTH",
    card: world.twin(card).id,
    created,
    currency,
    amount,
    approved,
    status,
    pending_request,
    merchant_data,
  };
  const sample = { id: "evt_NTH", type: request.type, livemode: false, data: { object } };

  let [nth, held] = [0, 100];
  await fuzz(bentJson(sample), { runs: 30, also: everySwap(sample, NOT_TEXT) }, async (json) => {
    const body = json.replaceAll("NTH", nth++);
    const answer = await world.stripe.deliver(body);
    const yes = answer?.status === 200 && JSON.parse(answer.body).approved;
    if (yes) held += JSON.parse(body).data.object.pending_request.amount;
    return yes;
  });
  expect(held).toBeLessThanOrEqual(1000);
  expect(taken(await world.agent.call("list_cards", { cardId: card.id }))).toBe(true);
  await world.expectCleanAudit();
});

test("the card tools' arguments", async () => {
  const world = await cardWorld({ perDay: "1000000" });
  const cardId = (await world.card({ dailyLimit: 10 })).id;
  const calls = Object.entries({
    create_card: { amount: "1", currency: "usd", label: "Lunch", allowedCategories: ["bakeries"] },
    set_card_policy: { cardId, dailyLimit: 20, maxPerCharge: "5", unfreeze: true, reason: "More" },
    list_cards: { cardId, cursor: cardId },
    freeze_card: { cardId, cancel: false },
  });
  const bent = fc.oneof(...calls.map(([name, args]) => fc.tuple(fc.constant(name), bentJson(args))));
  const also = calls.flatMap(([name, args]) => everySwap(args, NOT_TEXT).map((json) => [name, json]));
  await fuzz(
    bent,
    { runs: 20, also },
    async ([name, json]) => json.startsWith("{") && taken(await world.agent.call(name, JSON.parse(json))),
  );
  await world.expectCleanAudit();
  const { cards } = await world.agent.call("list_cards");
  expect(JSON.stringify(cards)).not.toMatch(/\\u(?:00[01]|d[89a-f])/);
});
