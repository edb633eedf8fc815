import { expect, test } from "vitest";
import { consoleHere } from "../console/owner.ts";
import { cardWorld } from "./world.ts";

test("the owner answers for cards, stops them and reads a number, which no cache may keep", async () => {
  const { agent, card, twin, stripe, environment, clock } = await cardWorld({ perDay: "100", approveAbove: "10" });
  const { call, send } = await consoleHere(environment, clock);
  const { approvalId } = await agent.call("create_card", { dailyLimit: 20 });
  expect((await call("state")).approvals).toMatchObject([
    { card: { currency: "USD", limits: { dailyLimit: "20.00" } } },
  ]);
  await call("answer", { id: approvalId, approve: true });
  const made = await card({ dailyLimit: 20 });
  const secrets = stripe.account.secrets.get(twin(made).id);

  const listed = await call("cards");
  expect(listed.issued.cards).toMatchObject([{ id: made.id, agent: "default" }]);
  expect(JSON.stringify(listed)).not.toContain(secrets.number);
  expect((await send("/api/revealCard", { id: made.id })).status).toBe(401);
  expect(await call("revealCard", { id: made.id })).toMatchObject({
    ...secrets,
    headers: { "cache-control": "no-store" },
  });

  for (const [state, atStripe] of Object.entries({ frozen: "inactive", active: "active", cancelled: "canceled" })) {
    await call("setCard", { id: made.id, state });
    expect(twin(made).status).toBe(atStripe);
  }
  expect((await call("revealCard", { id: made.id })).error.code).toBe("payment_closed");
});
