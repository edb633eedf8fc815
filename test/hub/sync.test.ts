import { expect, test } from "vitest";
import { DAY } from "../../src/core/clock.ts";
import { HUB_ROUTES, syncedSchema } from "../../src/protocols/hub.ts";
import { command } from "../support/agents.ts";
import { breakWrites } from "../support/ledgers.ts";
import { bytesIn, HUB_KEY, hubHere, hubHome, newTill, sealedTokens } from "./rig.ts";

const CARD_NUMBER = "4242 4242 4242 4242";

test("the hub does not start without a merchant key", async () => {
  const ended = await command(["hub", "--port", "0"], hubHome({ PURSER_HUB_KEY: "" }));
  expect(ended).toMatchObject({ code: 1, stderr: expect.stringContaining("PURSER_HUB_KEY") });
});

test("enrolling again gives the same token, and another key cannot take the name", async () => {
  const hub = await hubHere();
  const till = newTill();
  const [first, second] = await Promise.all([hub.enrol(till), hub.enrol(till)]);
  expect(second).toEqual(first);
  expect((await hub.enrol(newTill())).status).toBe(409);
  expect((await hub.enrol({ id: "other", publicKey: "short" })).status).toBe(400);
  await hub.close();
  expect(bytesIn(hub.environment)).not.toContain(first.body.token);
});

test("the merchant key and a terminal's token each open only their own routes", async () => {
  const hub = await hubHere();
  const { token } = (await hub.enrol(newTill())).body;
  const answers = await Promise.all([
    hub.send(HUB_ROUTES.sync, HUB_KEY, { transactions: [] }),
    hub.send(HUB_ROUTES.validate, HUB_KEY, {}),
    hub.send(HUB_ROUTES.transactions, token),
    hub.send(HUB_ROUTES.authenticate, token, {}),
    hub.send(HUB_ROUTES.health, ""),
  ]);
  expect(answers.map(({ status }) => status)).toEqual([401, 401, 401, 401, 200]);
});

test("wrong keys are slowed, and lock out no right one", async () => {
  const hub = await hubHere();
  const answers = await Promise.all(Array.from({ length: 15 }, () => hub.send(HUB_ROUTES.transactions, "wrong")));
  expect(answers.filter(({ status }) => status === 429)).toHaveLength(5);
  const till = newTill();
  expect(await hub.sync(till, till.pay())).toMatchObject([{ status: "confirmed" }]);
});

test("a revocation holds on a running hub until it is undone", async () => {
  const hub = await hubHere();
  const till = newTill();
  await hub.sync(till);
  expect((await command(["hub", "revoke", till.id, "--json"], hub.environment)).json.revoked).toBe(true);
  expect((await hub.enrol(till)).status).toBe(403);
  expect((await hub.upload(till, [till.pay()])).status).toBe(403);
  const [listed, unknown] = await Promise.all([
    command(["hub", "terminals", "--json"], hub.environment),
    command(["hub", "revoke", "nobody", "--json"], hub.environment),
  ]);
  expect(listed.json.terminals).toMatchObject([{ terminalId: till.id, revoked: true }]);
  expect(unknown.json.error.code).toBe("not_found");
  await command(["hub", "restore", till.id], hub.environment);
  expect(await hub.sync(till, till.pay())).toMatchObject([{ status: "confirmed" }]);
});

test("each bad item is rejected by itself, and stored nowhere", async () => {
  const hub = await hubHere();
  const till = newTill();
  const good = till.pay();
  const deep = JSON.parse(`${'{"a":'.repeat(200)}1${"}".repeat(200)}`);
  const cases = [
    [null, "invalid_input"],
    [{ ...good, statement: { ...good.statement, amount: "1.00" } }, "bad_proof"],
    [{ ...good, cardToken: "tok_other" }, "bad_proof"],
    [newTill().pay(), "bad_proof"],
    [till.pay({ terminalId: "till-2" }), "bad_proof"],
    [till.pay({ nullifier: "mine" }), "bad_proof"],
    [till.pay({ metadata: deep }), "bad_proof"],
    [till.pay({ kind: "voucher" }), "invalid_input"],
    [till.pay({ direction: "out" }), "invalid_input"],
    [till.pay({ amount: "0.00" }), "invalid_input"],
    [till.pay({ amount: "10.5", currency: "JPY" }), "invalid_input"],
    [till.pay({ currency: "USDC" }), "invalid_input"],
    [till.pay({ metadata: { note: "é".repeat(4100) } }), "too_large"],
    [till.pay({ cardToken: CARD_NUMBER }), "card_number_refused"],
    [till.pay({ transactionId: CARD_NUMBER }), "card_number_refused"],
    [till.pay({ customerId: CARD_NUMBER }), "card_number_refused"],
    [till.pay({ metadata: { lines: [{ note: CARD_NUMBER }] } }), "card_number_refused"],
  ];
  const { body } = await hub.upload(till, [...cases.map(([item]) => item), good]);
  expect(syncedSchema.parse(body).results).toMatchObject([
    ...cases.map(([, code]) => ({ status: "failed", code })),
    { transactionId: "tx-1", status: "confirmed" },
  ]);
  expect(await hub.list()).toHaveLength(1);
  await hub.close();
  expect(bytesIn(hub.environment)).not.toMatch(/4242 4242|tok_visa/);
});

test("a payment is recorded once, whatever is sent again", async () => {
  let now = Date.now();
  const hub = await hubHere(hubHome(), () => now);
  const till = newTill();
  const item = till.pay();
  expect(await hub.validate(till, item)).toEqual({ valid: true });
  expect(await hub.list()).toEqual([]);
  const raced = await Promise.all([hub.sync(till, item, item), hub.sync(till, item)]);
  expect(raced.flat()).toEqual(Array(3).fill({ transactionId: "tx-1", status: "confirmed" }));

  const replay = till.pay({ ...item.statement, transactionId: "again" });
  const late = till.pay();
  now += 4 * DAY;
  expect(await hub.validate(till, item)).toEqual({ valid: true });
  expect(await hub.validate(till, replay)).toMatchObject({ valid: false, code: "replay" });
  expect(await hub.validate(till, late)).toMatchObject({ valid: false, code: "expired" });
  expect(await hub.sync(till, item, till.pay({ transactionId: "tx-1" }), replay, late)).toMatchObject([
    { status: "confirmed" },
    { status: "failed", code: "idempotency_conflict" },
    { status: "failed", code: "replay" },
    { status: "expired", code: "expired" },
  ]);
  now -= 4 * DAY;
  expect(await hub.sync(till, late)).toMatchObject([{ status: "expired" }]);
  expect(await sealedTokens(hub)).toHaveLength(1);
});

test("the hub's own trouble fails no payment, and keeps no half of a batch", async () => {
  const hub = await hubHere();
  const till = newTill();
  const items = [till.pay(), till.pay()];
  const mend = await breakWrites(hub.context, "insert on hub_payments", "new.counter = 2");
  expect(await hub.upload(till, items)).toMatchObject({ status: 503, body: { error: { code: "storage_error" } } });
  expect(await hub.list()).toEqual([]);
  await mend();
  expect(await hub.sync(till, ...items)).toMatchObject([{ status: "confirmed" }, { status: "confirmed" }]);
});

test("a body that is too large or is no batch is refused whole", async () => {
  const hub = await hubHere();
  const till = newTill();
  expect((await hub.upload(till, Array(51).fill({}))).status).toBe(400);
  expect((await hub.send(HUB_ROUTES.sync, till.token, "[".repeat(100_000))).status).toBe(400);
  expect((await hub.send(HUB_ROUTES.validate, till.token, " ".repeat(70_000))).status).toBe(413);
  const chunked = await fetch(hub.url + HUB_ROUTES.validate, {
    method: "POST",
    headers: { authorization: `Bearer ${till.token}` },
    body: new Blob([" ".repeat(70_000)]).stream(),
    duplex: "half",
  });
  expect(chunked.status).toBe(413);
});

test("pages skip and repeat nothing while payments arrive", async () => {
  const hub = await hubHere();
  const till = newTill();
  await hub.sync(till, till.pay({ amount: "7.5" }), till.pay(), till.pay());
  const first = await hub.page("limit=2");
  await hub.sync(till, till.pay({ at: Date.now() - DAY }));
  const second = await hub.page(`limit=2&cursor=${first.nextCursor}`);
  expect([...first.data, ...second.data].map((row) => row.transactionId)).toEqual(["tx-1", "tx-2", "tx-3", "tx-4"]);
  expect(second.nextCursor).toBeUndefined();
  expect(first.data[0]).toMatchObject({ terminalId: till.id, amount: "7.50", currency: "GBP", flags: [] });
  expect(JSON.stringify(first)).not.toContain("tok_");
  expect((await hub.page("cursor=x")).error.code).toBe("invalid_input");
});
