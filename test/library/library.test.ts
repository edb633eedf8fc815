import { existsSync } from "node:fs";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { openPurser, verifyProof } from "../../src/index.ts";
import { startSandboxHub } from "../../src/sandbox/hub.ts";
import { hubPayments } from "../../src/sandbox/hub-payments.ts";
import { CORE_TOOLS } from "../../src/tools/catalogue.ts";
import { DEAD_URL, emptyHome, tempFolder } from "../support/homes.ts";
import { sharedSandbox } from "../support/sandbox.ts";

const CARD = { cardToken: "tok_1", amount: "4.20" };

/** The library reads this process's environment, where a developer may have a real key or hub. */
const UNSET = { EVM_PRIVATE_KEY: "", NETWORK: "", PURSER_HUB_URL: "", PURSER_FACILITATOR_URL: "", HTTPS_PROXY: "" };

function open(settings = emptyHome()) {
  const purser = openPurser({ ...UNSET, ...settings });
  onTestFinished(purser.close);
  return purser;
}

function setVariables(variables) {
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
  onTestFinished(() => vi.unstubAllEnvs());
}

test("there is a method for each tool", () => {
  const methods = CORE_TOOLS.map(({ name }) => name.replace(/_(.)/g, (_, letter) => letter.toUpperCase()));
  expect(Object.keys(open())).toEqual([...methods, "verifyProof", "close"]);
});

describe("settings", () => {
  test("lie over the environment, in whatever letter case that has them", async () => {
    setVariables({ MAX_PER_CALL: "0.02", max_per_day: "9" });
    const { limits } = await open(emptyHome({ MAX_PER_DAY: 3, MAX_PER_CALL: undefined })).spendingSummary();
    expect(limits).toEqual({ maxPerCall: "0.02", maxPerDay: "3.00" });
  });

  test.each([
    [{ home: "/srv/till" }, '"home" is not a setting. Did you mean PURSER_HOME?'],
    [{ maxPerDay: "1" }, "Did you mean MAX_PER_DAY?"],
    [{ PURSER_HOME: null }, "PURSER_HOME must be a string"],
    [new Map([["PURSER_HOME", "/srv/till"]]), "takes an object"],
    ["/srv/till", "takes an object"],
  ])("that would be ignored are refused: %o", (settings, message) => {
    setVariables(emptyHome());
    expect(() => openPurser(settings)).toThrow(message);
  });

  test("that cannot be read stop every payment", async () => {
    const refused = await open(emptyHome({ MAX_PER_DAY: "lots" })).payOffline(CARD);
    expect(refused).toMatchObject({ accepted: false, error: { code: "bad_config" } });
  });
});

describe("retries", () => {
  test("identical calls with no id are separate payments: in a row, at once, and after reopening", async () => {
    const settings = emptyHome();
    const first = open(settings);
    const sales = [await first.payOffline(CARD), await first.payOffline(CARD)];
    await first.close();
    const second = open(settings);
    sales.push(await second.payOffline(CARD));
    const other = { ...CARD, cardToken: "tok_2" };
    sales.push(...(await Promise.all([second.payOffline(other), second.payOffline(other)])));
    expect(sales.map(({ accepted, retry }) => accepted && !retry)).toEqual(Array(5).fill(true));
    expect((await second.spendingSummary()).queue.depth).toBe(5);
  });

  test("the same transactionId gives the same proof", async () => {
    const purser = open();
    const { proof } = await purser.payOffline({ ...CARD, transactionId: "order-1" });
    expect(await purser.payOffline({ ...CARD, transactionId: "order-1" })).toMatchObject({ proof, retry: true });
  });
});

describe("arguments", () => {
  test("are read as JSON, at the moment of the call", async () => {
    const args = { ...CARD, payTo: undefined, metadata: { at: new Date(0), none: undefined } };
    const paying = open().payOffline(args);
    args.amount = "40";
    const sale = await paying;
    expect(sale.statement.amount).toBe("4.20");
    expect(sale.statement.metadata).toStrictEqual({ at: "1970-01-01T00:00:00.000Z" });
    expect(sale).toStrictEqual(JSON.parse(JSON.stringify(sale)));
    expect(verifyProof(sale)).toBe(true);
  });

  const cycle = {};
  cycle["4242424242424242"] = cycle;
  test.each([
    ["a bigint", { amount: 420n }],
    ["a cycle", { metadata: cycle }],
    ["a bigint under a card number", { metadata: { 4242424242424242: 1n } }],
    ["NaN", { validForHours: Number.NaN }],
    ["an invalid Date", { metadata: { at: new Date("never") } }],
    ["a Map", { metadata: new Map([["order", 1]]) }],
    ["a Buffer", { metadata: { raw: Buffer.from("x") } }],
    ["a function", { transactionId: () => "order-1" }],
  ])("with %s are refused, and nothing is stored", async (_, extra) => {
    const settings = emptyHome();
    const refused = await open(settings).payOffline({ ...CARD, ...extra });
    expect(refused).toMatchObject({ accepted: false, requireOnline: false, error: { code: "invalid_input" } });
    expect(JSON.stringify(refused)).not.toContain("4242");
    expect(existsSync(settings.PURSER_HOME)).toBe(false);
  });
});

test("verifyProof is false for anything changed or malformed, and never throws", async () => {
  const purser = open();
  const sale = await purser.payOffline(CARD);
  const stranger = await open().payOffline(CARD);
  const cycle = { ...sale.statement };
  cycle.metadata = cycle;
  const wrong = [
    { ...sale, statement: { ...sale.statement, amount: "4.21" } },
    { ...sale, statement: { ...sale.statement, customerId: "added" } },
    { ...sale, statement: cycle },
    { ...sale, proof: stranger.proof },
    { ...sale, publicKey: stranger.publicKey },
    { ...sale, publicKey: "short" },
    { ...sale, proof: 1n },
    {},
    null,
    undefined,
  ];
  expect(purser.verifyProof(sale)).toBe(true);
  expect(wrong.map(verifyProof)).toEqual(wrong.map(() => false));
});

test("close waits for a call in flight, and refuses the next", async () => {
  const purser = open();
  const paying = purser.payOffline(CARD);
  await Promise.all([purser.close(), purser.close()]);
  expect((await paying).accepted).toBe(true);
  expect(await purser.payOffline(CARD)).toMatchObject({ accepted: false, error: { code: "cancelled" } });
});

test("a payment taken offline reaches the hub with no call to sync", async () => {
  const hub = await startSandboxHub(tempFolder());
  onTestFinished(hub.close);
  const settings = emptyHome({ PURSER_HUB_URL: hub.url, PURSER_HUB_KEY: hub.key });
  const offline = open({ ...settings, PURSER_OFFLINE: true });
  const { transactionId, queued } = await offline.payOffline(CARD);
  await offline.close();
  expect([queued, await hubPayments(hub)]).toEqual([true, []]);

  open(settings);
  await expect.poll(() => hubPayments(hub)).toMatchObject([{ transactionId, status: "confirmed" }]);
});

describe("on a chain", () => {
  const world = sharedSandbox();

  test("a repeated success pays again, and a repeated failure does not", async () => {
    const purser = open({ PURSER_RPC_URL_BASE: DEAD_URL, ...(await world.buyer()) });
    const { weather, flaky } = world.sellers;
    expect((await purser.inspectEndpoint({ url: weather.url })).price).toBe("0.01");
    await purser.usePaidEndpoint({ url: weather.url });
    await purser.usePaidEndpoint({ url: weather.url });
    const lost = await purser.usePaidEndpoint({ url: flaky.url });
    expect(lost.error.code).toBe("paid_not_delivered");
    expect(await purser.usePaidEndpoint({ url: flaky.url })).toMatchObject({ retry: true, status: 200 });
    expect((await purser.getPayment({ id: lost.payment.id })).body.pair).toBe("EUR/USD");
    expect((await purser.checkBalance()).balance).toBe("99.96");
  });

  test("a new wallet accepts a voucher, and is paid at sync", async () => {
    const environment = { PURSER_RPC_URL_BASE: DEAD_URL, ...(await world.buyer()) };
    const payee = open({ ...environment, PURSER_HOME: tempFolder() });
    const { address } = await payee.createWallet({ network: "base-sepolia" });
    const { voucher } = await open({ ...environment, PURSER_OFFLINE: 1 }).payOffline({ payTo: address, amount: 0.05 });
    expect(await payee.acceptOffline({ voucher })).toMatchObject({ accepted: true, payerKnown: false });
    expect(await payee.syncQueue()).toMatchObject({ failed: 0, remaining: 0 });
    expect(await world.balance(address)).toBe("0.05");
  });
});
