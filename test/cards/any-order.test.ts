import fc from "fast-check";
import { expect, test } from "vitest";
import * as play from "../../src/sandbox/issuing/purchases.ts";
import { cardWorld } from "./world.ts";

const cents = fc.integer({ min: 1, max: 2000 });
const STEPS = ["increment", "capturePart", "capture", "reversePart", "reverse", "expire", "refund", "force"];
const story = fc.record({
  amount: cents,
  steps: fc.array(fc.tuple(fc.constantFrom(...STEPS), cents), { minLength: 1, maxLength: 5 }),
  // Who decides each request: Purser, Stripe against Purser's yes, or Stripe with Purser down.
  deciders: fc.infiniteStream(fc.constantFrom("purser", "purser", "purser", "overruled", "down", "down")),
  order: fc.infiniteStream(fc.nat(1000)),
});

const grantedOn = ({ request_history }) =>
  request_history.reduce((total, each) => total + (each.approved ? each.amount : 0), 0);
const money = (units) => (units / 100).toFixed(2);

test("the ledger ends as Stripe's books do, however often and in whatever order events come", async () => {
  const world = await cardWorld({ perDay: "100000" });
  const { account, deliver, events } = world.stripe;
  const { ask } = account;
  const webhookUrls = [world.url];
  let run = 0;

  const property = fc.asyncProperty(story, async ({ amount, steps, deciders, order }) => {
    const card = await world.card({ dailyLimit: 100, idempotencyKey: String(run++) });
    const twin = world.twin(card);
    const unheard = [];
    const draw = () => order.next().value;
    const form = (fields) => new URLSearchParams({ card: twin.id, ...fields });
    events.length = 0;
    account.emit = async (type, object) => {
      const event = JSON.stringify({ id: `evt_${draw()}`, livemode: false, type, data: { object } });
      unheard.push(event, ...(draw() % 3 === 0 ? [event] : []));
    };
    account.ask = async (authorization) => {
      const decider = deciders.next().value;
      world.stripe.dashboard.webhookUrls = decider === "down" ? [] : webhookUrls;
      const decision = await ask(authorization);
      world.stripe.dashboard.webhookUrls = webhookUrls;
      if (decider === "purser") unheard.push(events.at(-1));
      return decider === "purser" ? decision : { approved: decider === "down", reason: "webhook_timeout" };
    };
    const hearOne = async () => expect((await deliver(unheard.splice(draw() % unheard.length, 1)[0])).status).toBe(200);

    let reversedEarly = 0;
    const held = await play.authorize(account, form({ amount }));
    const transactions = () => [...account.transactions.values()].filter((each) => each.card === twin.id);
    for (const [step, units] of steps) {
      const [first] = transactions();
      const open = held.status === "pending";
      if (step === "force") await play.forceCapture(account, form({ amount: units }));
      else if (step === "refund" && first) await play.refund(account, first, form({ refund_amount: units }));
      else if (step === "capture" && (open || held.status === "expired"))
        await play.capture(account, held, form({ capture_amount: units }));
      else if (!open) continue;
      else if (step === "capturePart")
        await play.capture(account, held, form({ capture_amount: units, close_authorization: false }));
      else if (step === "increment") await play.increment(account, held, form({ increment_amount: units }));
      else if (step === "expire") await play.expire(account, held);
      else if (step !== "refund")
        await play.reverse(account, held, form(step === "reverse" ? {} : { reverse_amount: units }));
      if (held.transactions.length === 0) reversedEarly = grantedOn(held) - held.amount;
      await account.emit("issuing_authorization.updated", held);
      if (draw() % 2 === 0) await hearOne();
    }
    while (unheard.length > 0) await hearOne();

    const sum = (list, type) =>
      list.reduce((total, each) => total + (each.type === type ? Math.abs(each.amount) : 0), 0);
    // Stripe does not tell a reversal after a partial capture from that capture, so the larger reading stays held.
    const left = Math.max(
      0,
      Math.min(held.amount, grantedOn(held) - reversedEarly - sum(held.transactions, "capture")),
    );
    const hold = held.status === "pending" ? left : 0;
    expect(await world.view(card)).toMatchObject({
      held: money(hold),
      spent: money(hold + sum(transactions(), "capture")),
      refunded: money(sum(transactions(), "refund")),
    });
    await world.agent.call("freeze_card", { cardId: card.id, cancel: true });
  });
  await fc.assert(property, { numRuns: 30, endOnFailure: true });
  await world.expectCleanAudit();
});
