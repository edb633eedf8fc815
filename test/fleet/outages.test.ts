import { expect, test } from "vitest";
import { agentHere } from "../support/agents.ts";
import { signer } from "../support/homes.ts";
import { lockLedger } from "../support/ledgers.ts";
import { atFirst, gate, seller } from "../support/sellers.ts";
import { expectWholeLedger } from "../support/terminals.ts";
import { databaseProxy, otherMachine } from "./rig.ts";

test("while the database is away nothing is signed, and the same server pays once it is back", async () => {
  const proxy = await databaseProxy(signer());
  const [agent, shop] = [await agentHere(proxy.environment), await seller()];
  for (const paid of [0, 1]) {
    proxy.setDown(true);
    const { error } = await agent.buy(shop);
    expect([error.code, shop.signatures()]).toEqual(["storage_error", paid]);
    expect(JSON.stringify(error)).not.toContain(new URL(proxy.environment.PURSER_DATABASE_URL).password);
    proxy.setDown(false);
    expect((await agent.buy(shop)).payment.status).toBe("confirmed");
    await agent.summary();
  }
});

test("a wrong password is named as that, and not shown", async () => {
  const url = new URL(signer().PURSER_DATABASE_URL);
  url.password = "not-the-one";
  const { error } = await (await agentHere(signer({ PURSER_DATABASE_URL: url.href }))).summary();
  expect(error).toMatchObject({ code: "storage_error", message: expect.stringMatching(/authentication failed/) });
  expect(JSON.stringify(error)).not.toContain("not-the-one");
});

test.each([
  ["arrived", "the same"],
  ["arrived", "another"],
  ["was lost", "another"],
])("a hold whose commit %s unacknowledged is paid once, when retried on %s machine", async (fate, where) => {
  const environment = signer();
  const [proxy, shop] = [await databaseProxy(environment), await seller()];
  const agent = await agentHere(proxy.environment);
  const retrier = where === "another" ? await agentHere(otherMachine(environment)) : agent;
  await agent.summary();

  proxy.loseCommit('insert into "open_calls"', fate === "arrived");
  const { error } = await agent.buy(shop);
  expect([error.code, shop.signatures()]).toEqual(["storage_error", 0]);
  expect(error.next).toMatch(/^A payment may be in the ledger/);
  expect((await retrier.summary()).spentToday).toBe(fate === "arrived" ? "0.01" : "0.00");

  const { body, payment } = await retrier.buy(shop);
  expect([body, shop.signatures(), (await agent.summary()).spentToday]).toEqual([{ goods: true }, 1, "0.01"]);
  expect(agent.purser.openCalls.isSendingHere(payment.id)).toBe(false);
  await expectWholeLedger(agent);
});

test("a session is present while it is connected, and again by itself after a reconnect", async () => {
  const environment = signer();
  const [proxy, arrived, release] = [await databaseProxy(environment), gate(), gate()];
  const slowly = async ({ deliver }) => {
    arrived.open();
    await release.opened;
    await deliver();
  };
  const shop = await seller({ paid: atFirst(slowly) });
  const [one, other] = [await agentHere(proxy.environment), await agentHere(otherMachine(environment))];
  const buying = one.buy(shop, { idempotencyKey: "k" });
  await arrived.opened;
  const inProgress = async () => (await other.call("get_payment", { id: "k" })).inProgress;

  expect(await inProgress()).toBe(true);
  proxy.setDown(true);
  await expect.poll(inProgress).toBeUndefined();
  proxy.setDown(false);
  await expect.poll(inProgress).toBe(true);
  release.open();
  expect((await buying).payment.status).toBe("confirmed");
});

test("a peer that hangs with the write lock loses it, and cannot commit", async () => {
  const [agent, shop] = [await agentHere(signer()), await seller()];
  const wake = await lockLedger(agent.purser);
  expect((await agent.buy(shop)).payment.status).toBe("confirmed");
  await expect(wake()).rejects.toThrow(/cannot be used/);
});
