import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { exportBatch } from "../../src/hub/export-batch.ts";
import { command } from "../support/agents.ts";
import { tempFolder } from "../support/homes.ts";
import { breakWrites } from "../support/ledgers.ts";
import { bytesIn, hubHere, hubProcess, newTill, sealedTokens } from "./rig.ts";

const read = (file) => JSON.parse(readFileSync(file, "utf8"));
const idsIn = (file) => read(file).payments.map(({ transactionId }) => transactionId);

async function withPayments() {
  const hub = await hubHere();
  const till = newTill();
  await hub.sync(till, till.pay(), till.pay({ amount: "0.99" }), till.pay({ amount: "500", currency: "JPY" }));
  const folder = tempFolder();
  return { hub, till, folder, first: join(folder, "1.json"), second: join(folder, "2.json") };
}

test("a batch is private, and its tokens leave a running hub's disk", async () => {
  const { hub, first } = await withPayments();
  const sealed = await sealedTokens(hub);
  await hub.close();
  await hubProcess(hub.environment);
  const { json } = await command(["hub", "export", first, "--json"], hub.environment);
  expect(json).toMatchObject({ batches: [{ count: 3, totals: { GBP: "10.99", JPY: "500" } }], remaining: 0 });
  expect(read(first).payments[0]).toMatchObject({ cardToken: "tok_visa", amount: "10.00", terminalId: "till-1" });
  expect(statSync(first).mode & 0o777).toBe(0o600);
  expect(sealed.filter((token) => bytesIn(hub.environment).includes(token))).toEqual([]);
});

test("each payment is in one batch, and no file is overwritten", async () => {
  const { hub, till, first, second } = await withPayments();
  const raced = await Promise.all([exportBatch(hub.context, first), exportBatch(hub.context, second)]);
  expect(raced.map(({ ok }) => ok)).toEqual([true, false]);
  expect((await exportBatch(hub.context, second)).value.batches).toEqual([]);
  expect(existsSync(second)).toBe(false);
  await hub.sync(till, till.pay());
  expect((await exportBatch(hub.context, first)).error.message).toContain("already exists");
  await exportBatch(hub.context, second);
  expect([idsIn(first), idsIn(second)]).toEqual([["tx-1", "tx-2", "tx-3"], ["tx-4"]]);
});

test("a batch whose file was never written is written by the next export", async () => {
  const { hub, till, folder, first } = await withPayments();
  const tooLong = join(folder, "x".repeat(250));
  await exportBatch(hub.context, tooLong).catch(() => {});
  const [{ batchId }] = await hub.list();
  await hub.sync(till, till.pay());
  expect((await exportBatch(hub.context, first)).value).toMatchObject({
    batches: [{ batchId, count: 3, resumed: true }],
    remaining: 1,
  });
});

test("a batch whose file was written just before a crash is not written again", async () => {
  const { hub, till, folder, first, second } = await withPayments();
  const mend = await breakWrites(hub.context, "update on hub_batches");
  await expect(exportBatch(hub.context, first)).rejects.toThrow();
  await mend();
  writeFileSync(`${first}.${crypto.randomUUID()}.tmp`, "a draft");

  await hub.sync(till, till.pay());
  expect((await exportBatch(hub.context, second)).value.batches).toMatchObject([{ file: first }, { file: second }]);
  expect([idsIn(first), idsIn(second)]).toEqual([["tx-1", "tx-2", "tx-3"], ["tx-4"]]);
  expect(readdirSync(folder)).toEqual(["1.json", "2.json"]);
  expect(await sealedTokens(hub)).toEqual([]);
});
