import { expect, test } from "vitest";
import { hubHere, hubHome, hubProcess, newTill } from "../hub/rig.ts";
import { agentHere, agentProcess, command } from "../support/agents.ts";
import { signer } from "../support/homes.ts";
import { seller, sellerOf } from "../support/sellers.ts";
import { expectWholeLedger, takeCard } from "../support/terminals.ts";
import { databaseProxy } from "./rig.ts";

const onSqlite = (environment) => ({ ...environment, PURSER_DATABASE_URL: "" });
const move = async (environment) => (await command(["move-ledger", "--json"], environment)).json;

test("a ledger moves whole, only when nobody uses it and to where nobody has paid, and only once", async () => {
  const environment = signer();
  const shop = await sellerOf("paid \0 for");
  const before = await agentProcess(onSqlite(environment));
  const bought = await before.buy(shop, { idempotencyKey: "k" });
  await takeCard(before);
  expect((await move(environment)).error.message).toMatch(/Another process/);
  await before.kill();

  const after = await agentHere(environment);
  expect((await after.buy(shop, { idempotencyKey: "k" })).error).toMatchObject({
    code: "bad_config",
    next: expect.stringContaining("purser move-ledger"),
  });

  const used = signer();
  await (await agentHere(used)).buy(await seller());
  const toUsed = { ...environment, PURSER_DATABASE_URL: used.PURSER_DATABASE_URL };
  expect((await move(toUsed)).error.message).toMatch(/it has payments/);

  const { head } = (await command(["audit", "--json"], onSqlite(environment))).json;
  expect(await move(environment)).toMatchObject({ head, payments: 2, tables: { answers: 1, queue: 1, exposure: 1 } });
  expect(await after.buy(shop, { idempotencyKey: "k" })).toMatchObject({ body: bought.body, payment: bought.payment });
  expect([(await after.buy(await seller())).remainingToday, shop.signatures()]).toEqual(["19.98", 1]);
  await expectWholeLedger(after);

  const elsewhere = { ...environment, PURSER_DATABASE_URL: signer().PURSER_DATABASE_URL };
  expect((await move(elsewhere)).error.message).toMatch(/has been moved/);
  expect((await (await agentHere(onSqlite(environment))).buy(shop)).error.message).toMatch(/has been moved/);
});

test.each([true, false])(
  "a hub's move that loses its commit (arrived: %s) is finished by the next",
  async (arrives) => {
    const [environment, till] = [hubHome(), newTill()];
    const before = await hubProcess(onSqlite(environment));
    await before.sync(till, till.pay(), till.pay());
    before.child.kill();
    await before.ended;

    const proxy = await databaseProxy(environment);
    proxy.loseCommit('analyze "payments"', arrives);
    expect((await move(proxy.environment)).error.code).toBe("storage_error");
    expect((await command(["ledger"], onSqlite(environment))).stderr).toMatch(/cut short/);
    expect((await move(environment)).error).toBeUndefined();

    const after = await hubHere(environment);
    await after.sync(till, till.pay());
    expect((await after.list()).map(({ transactionId }) => transactionId)).toEqual(["tx-1", "tx-2", "tx-3"]);
  },
);
