import { expect, test } from "vitest";
import { agentHere, agentProcess, command } from "../support/agents.ts";
import { ownSandbox, sharedSandbox } from "../support/sandbox.ts";
import { answer, atFirst, deliver, gate } from "../support/sellers.ts";

const world = sharedSandbox();

const settleThen = (misbehave) => async (sale) => misbehave(sale, (await sale.settle()).header);
const cutBody = (response, headers) => {
  response.writeHead(200, { "content-length": 1000, ...headers });
  response.write('{"goo', () => response.destroy());
};

/** What the seller does, the payment's status after it, and whether the money moved. */
const FAULTS = [
  ["settles and drops the socket", settleThen(({ response }) => response.destroy()), "unknown", true],
  ["settles and cuts the body", settleThen(({ response }) => cutBody(response)), "unknown", true],
  [
    "sends its receipt and cuts the body",
    settleThen(({ response }, receipt) => cutBody(response, receipt)),
    "confirmed",
    true,
  ],
  ["settles and answers 402", settleThen(({ demand }) => demand("pay again")), "unknown", true],
  ["settles and answers 503", settleThen(({ response }) => answer(response, "busy", { status: 503 })), "unknown", true],
  [
    "sends its receipt with a 503",
    settleThen(({ response }, receipt) => answer(response, "", { status: 503, ...receipt })),
    "confirmed",
    true,
  ],
  ["keeps the signature and refuses", ({ demand }) => demand("invalid signature"), "unknown", false],
  [
    "keeps the signature and answers 400",
    ({ response }) => answer(response, "bad input", { status: 400 }),
    "unknown",
    false,
  ],
];
const KEYS = [
  ["with a key", { idempotencyKey: "order-1" }],
  ["with no key", {}],
];
const matrix = FAULTS.flatMap(([fault, paid, status, moved]) =>
  KEYS.map(([keyed, args]) => ({ fault, paid, status, moved, keyed, args })),
);

test.each(matrix)("a seller that always $fault gets one signature, $keyed", async ({ paid, status, moved, args }) => {
  const [agent, shop] = [await agentHere(await world.buyer()), await world.seller({ paid })];
  const first = await agent.buy(shop, args);
  expect(first).toMatchObject({ error: { code: "paid_not_delivered" }, payment: { status } });
  for (const _retry of [1, 2]) expect((await agent.buy(shop, args)).payment.id).toBe(first.payment.id);

  expect([shop.payments.length, shop.signatures()]).toEqual([3, 1]);
  expect(await world.balance(shop.payTo)).toBe(moved ? "0.01" : "0.00");
  expect((await agent.call("get_payment", { id: first.payment.id })).payment.status).toBe(
    moved ? "confirmed" : "unknown",
  );
  expect(await agent.summary()).toMatchObject({ spentToday: "0.01", heldToday: moved ? "0.00" : "0.01" });
});

test.each(matrix)("a seller that once $fault then delivers for the same payment, $keyed", async ({ paid, args }) => {
  const [agent, shop] = [await agentHere(await world.buyer()), await world.seller({ paid: atFirst(paid) })];
  await agent.buy(shop, args);
  expect(await agent.buy(shop, args)).toMatchObject({
    body: { goods: true },
    payment: { status: "confirmed" },
    remainingToday: "19.99",
  });
  expect([shop.signatures(), await world.balance(shop.payTo)]).toEqual([1, "0.01"]);
});

const kills = KEYS.flatMap(([keyed, args]) => ["before", "after"].map((when) => ({ keyed, args, when })));

test.each(kills)("killed $when the seller settles, a restart resumes the payment, $keyed", async ({ args, when }) => {
  const environment = await world.buyer();
  const arrived = gate();
  const shop = await world.seller({
    paid: atFirst(async ({ settle }) => {
      if (when === "after") await settle();
      arrived.open();
    }),
  });
  const doomed = await agentProcess(environment);
  const lost = doomed.buy(shop, args).catch(() => "lost");
  await arrived.opened;
  await doomed.kill();
  expect(await lost).toBe("lost");

  const restarted = await agentProcess(environment);
  expect((await restarted.summary()).spentToday).toBe("0.01");
  expect(await restarted.buy(shop, args)).toMatchObject({
    body: { goods: true },
    retry: true,
    payment: { status: "confirmed" },
  });
  expect([shop.signatures(), await world.balance(shop.payTo)]).toEqual([1, "0.01"]);
  expect((await command(["audit", "--json"], environment)).json).toMatchObject({ ok: true, payments: 1 });
});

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
  for (const paid of [FAULTS[0][1], FAULTS[6][1]]) await first.buy(await own.seller({ paid }));
  await first.kill();
  await own.passTime(120);

  await expect.poll((await agentProcess(environment)).summary).toMatchObject({
    spentToday: "0.01",
    heldToday: "0.00",
    recentPayments: [{ status: "expired" }, { status: "confirmed", transaction: expect.stringMatching(/^0x/) }],
  });
});
