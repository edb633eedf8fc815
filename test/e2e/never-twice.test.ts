import { expect, test } from "vitest";
import { agentProcess } from "../support/agents.ts";
import { ownSandbox, sharedSandbox } from "../support/sandbox.ts";
import { atFirst, deliver, gate } from "../support/sellers.ts";
import { keep, settleAndDrop } from "../ways/promises.ts";

const world = sharedSandbox();

test("a process that is waiting on a key takes over when the sender is killed", async () => {
  const environment = await world.buyer();
  const [arrived, waiting] = [gate(), gate()];
  const shop = await world.seller({ paid: atFirst(arrived.open) });
  const [sender, waiter] = await Promise.all([agentProcess(environment), agentProcess(environment)]);
  sender.buy(shop, { idempotencyKey: "k" }).catch(() => {});
  await arrived.opened;
  const taken = waiter.buy(shop, { idempotencyKey: "k" }, { onprogress: waiting.open });
  await waiting.opened;
  await sender.kill();
  expect([(await taken).body, shop.signatures()]).toEqual([{ goods: true }, 1]);
});

test("an answer that arrives as the host closes is kept for the retry", async () => {
  const environment = await world.buyer();
  const [arrived, closing] = [gate(), gate()];
  const shop = await world.seller({
    paid: async (sale) => {
      await sale.settle();
      arrived.open();
      await closing.opened;
      await deliver(sale);
    },
  });
  const agent = await agentProcess(environment);
  agent.buy(shop).catch(() => {});
  await arrived.opened;
  setTimeout(closing.open, 200);
  await agent.client.close();
  expect(await (await agentProcess(environment)).buy(shop)).toMatchObject({ body: { goods: true }, retry: true });
  expect(shop.payments).toHaveLength(1);
});

test("after a restart, the background decides unknown payments with nobody asking", async () => {
  const own = await ownSandbox();
  const environment = await own.buyer();
  const first = await agentProcess(environment);
  for (const paid of [settleAndDrop, keep]) await first.buy(await own.seller({ paid }));
  await first.kill();
  await own.passTime(120);

  await expect.poll((await agentProcess(environment)).summary).toMatchObject({
    spentToday: "0.01",
    heldToday: "0.00",
    recentPayments: [{ status: "expired" }, { status: "confirmed", transaction: expect.stringMatching(/^0x/) }],
  });
});
