import { expect, test } from "vitest";
import { hubHome, hubProcess } from "../hub/rig.ts";
import { agentProcess, command } from "../support/agents.ts";
import { sharedSandbox } from "../support/sandbox.ts";
import { atFirst, gate, server } from "../support/sellers.ts";
import { startStripe } from "../support/stripe.ts";
import { hubProxy, OFFLINE, ROOMY, statusOf, takeCard, tillHome, viaHub } from "../support/terminals.ts";

const world = sharedSandbox();

/** Does this with no network in a process of its own, which is then killed. */
async function offlineThenKilled(environment, act) {
  const agent = await agentProcess({ ...environment, ...OFFLINE });
  const result = await act(agent);
  await agent.kill();
  return result;
}

/** Starts a sync, and kills its process once `moment` has come. */
async function killedInSync(environment, moment) {
  const agent = await agentProcess(environment);
  agent.call("sync_queue").catch(() => {});
  await moment.opened;
  await agent.kill();
}

test("card payments survive kills and lost answers, and each is charged once", async () => {
  const [stripe, environment, charged] = [await startStripe(), tillHome(ROOMY), gate()];
  const hub = await hubProcess(hubHome(stripe.environment));
  const ids = Array.from({ length: 60 }, (_, n) => `order-${n}`);
  const taken = await offlineThenKilled(environment, (agent) =>
    Promise.all(ids.map((transactionId) => takeCard(agent, { transactionId }))),
  );
  expect((await command(["status"], { ...environment, ...OFFLINE })).stdout).toMatch(
    /60 waiting; the oldest is order-0,.*Connection +offline/s,
  );

  let conduct = () => new Promise(() => charged.open());
  const proxy = await hubProxy(hub, (_ids, pass) => pass().then(() => conduct()));
  await killedInSync(viaHub(environment, proxy), charged);
  conduct = () => "lose";
  const sync = () => command(["sync", "--json"], viaHub(environment, proxy));
  expect(await sync()).toMatchObject({ code: 1, json: { uploaded: 0, remaining: 60 } });

  conduct = () => "pass";
  const agent = await agentProcess(viaHub(environment, proxy));
  await expect.poll(async () => (await agent.summary()).queue.depth).toBe(0);
  expect(await takeCard(agent, { transactionId: "order-7" })).toMatchObject({ proof: taken[7].proof, synced: true });
  expect(stripe.charges.map((charge) => charge.transactionId).sort()).toEqual(ids.toSorted());
  expect((await hub.list()).map((row) => row.status)).toEqual(Array(60).fill("confirmed"));
  expect([(await sync()).code, (await command(["audit"], environment)).code]).toEqual([0, 0]);
});

test("a voucher survives kills on both sides, and moves the money once", async () => {
  const [payer, payee, settled] = [await world.newBuyer(), await world.newBuyer(), gate()];
  const { voucher } = await offlineThenKilled(payer.environment, (agent) =>
    agent.call("pay_offline", { payTo: payee.address, amount: "0.07", transactionId: "v" }),
  );
  await offlineThenKilled(payee.environment, (agent) => agent.call("accept_offline", { voucher, transactionId: "v" }));

  const mute = await server(async ({ path, body }) => {
    await fetch(world.facilitatorUrl + path, { method: "POST", body });
    settled.open();
  });
  await killedInSync({ ...payee.environment, PURSER_FACILITATOR_URL: mute.url }, settled);
  for (const { environment } of [payee, payer]) {
    const agent = await agentProcess(environment);
    expect([(await agent.call("sync_queue")).remaining, await statusOf(agent, "v")]).toEqual([0, "confirmed"]);
  }
  expect([await world.balance(payer.address), await world.balance(payee.address)]).toEqual(["99.93", "100.07"]);
});

test("a deferred call survives a kill after its seller has settled, and is paid once", async () => {
  const [{ address, environment }, settled] = [await world.newBuyer(), gate()];
  const shop = await world.seller({ paid: atFirst(({ settle }) => settle().then(settled.open)) });
  await offlineThenKilled(environment, (agent) =>
    agent.call("pay_offline", { url: shop.url, amount: "0.05", transactionId: "c" }),
  );
  await killedInSync(environment, settled);

  const agent = await agentProcess(environment);
  await expect
    .poll(() => agent.call("get_payment", { id: "c" }))
    .toMatchObject({ body: { goods: true }, payment: { status: "confirmed" } });
  expect([shop.signatures(), await world.balance(address), (await agent.summary()).spentToday]).toEqual([
    1,
    "99.99",
    "0.01",
  ]);
});

test("with no id, a payment whose reply the host dropped is not made again", async () => {
  const agent = await agentProcess(tillHome(ROOMY));
  const first = await takeCard(agent);
  // The handshake and the list of tools were requests 0 and 1.
  await agent.client.notification({ method: "notifications/cancelled", params: { requestId: 2 } });
  expect(await takeCard(agent)).toMatchObject({ proof: first.proof, retry: true });
  expect((await takeCard(agent)).proof).not.toBe(first.proof);
});
