import { expect, test } from "vitest";
import { agentProcess, command } from "../support/agents.ts";
import { signer } from "../support/homes.ts";
import { sharedSandbox } from "../support/sandbox.ts";
import { deliver, seller } from "../support/sellers.ts";

const world = sharedSandbox();

test("150 parallel calls from three processes pay exactly the cap of 25", async () => {
  const environment = { ...(await world.buyer()), MAX_PER_DAY: "0.25" };
  const agents = await Promise.all([1, 2, 3].map(() => agentProcess(environment)));
  const { weather } = world.sellers;

  const results = await Promise.all(agents.flatMap((agent) => Array.from({ length: 50 }, () => agent.buy(weather))));
  const outcomes = results.map((result) => result.error?.code ?? result.payment.status).sort();
  expect(outcomes).toEqual([...Array(25).fill("confirmed"), ...Array(125).fill("over_daily_limit")]);
  expect(await world.balance(weather.payTo)).toBe("0.25");

  await Promise.all(agents.map((agent) => agent.kill()));
  expect((await (await agentProcess(environment)).buy(world.sellers.sentiment, { body: "x" })).error.code).toBe(
    "over_daily_limit",
  );
  expect((await command(["audit", "--json"], environment)).json).toMatchObject({ ok: true, payments: 151 });
});

test.each([
  ["with keys", (order) => ({ idempotencyKey: `order-${order}` })],
  ["with no keys", () => ({})],
])("processes killed again and again in the thick of it sign once for each order, %s", async (_how, argsFor) => {
  const environment = signer();
  let kill = () => {};
  const shop = await seller({
    paid: async (sale) => {
      if (sale.nth % 13 === 0) await kill();
      await deliver(sale);
    },
  });
  const waiting = new Set(Array(40).keys());
  let restarts = 0;

  for (; waiting.size > 0; restarts++) {
    const agent = await agentProcess(environment);
    kill = () => {
      kill = () => {};
      return agent.kill();
    };
    const queue = [...waiting];
    const work = async () => {
      for (let order = queue.shift(); order !== undefined; order = queue.shift()) {
        if ((await agent.buy(`${shop.url}?order=${order}`, argsFor(order))).status === 200) waiting.delete(order);
      }
    };
    await Promise.allSettled([work(), work(), work(), work(), work()]);
  }

  expect(restarts).toBeGreaterThan(3);
  expect(shop.signatures()).toBe(40);
  expect((await command(["audit", "--json"], environment)).json).toMatchObject({ ok: true, payments: 40 });
});
