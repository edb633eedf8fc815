import { join } from "node:path";
import { expect, test } from "vitest";
import { DAY } from "../../src/core/clock.ts";
import { exportBatch } from "../../src/hub/export-batch.ts";
import { DEAD_URL, tempFolder } from "../support/homes.ts";
import {
  AUTHENTICATING_TOKEN,
  DECLINED_TOKEN,
  MISSING_TOKEN,
  PROCESSING_TOKEN,
  startStripe,
} from "../support/stripe.ts";
import { bytesIn, hubHere, hubHome, hubProcess, newTill, sealedTokens } from "./rig.ts";

const statuses = async (hub) => (await hub.list()).map(({ status }) => status);

async function charging(clock = undefined) {
  const stripe = await startStripe();
  return { stripe, hub: await hubHere(hubHome(stripe.environment), clock), till: newTill() };
}

test("each payment is charged once, and a decline flows back", async () => {
  const { stripe, hub, till } = await charging();
  const items = [
    till.pay(),
    till.pay({ cardToken: "pm_saved", customerId: "cus_NffrFeUfNV2Hib" }),
    till.pay({ cardToken: DECLINED_TOKEN }),
    till.pay({ cardToken: AUTHENTICATING_TOKEN }),
    till.pay({ cardToken: "another processor's" }),
    till.pay({ amount: "0.01" }),
    till.pay({ at: Date.now() - 4 * DAY }),
  ];
  await hub.sync(till);
  const [results, raced] = await Promise.all([hub.sync(till, ...items), hub.sync(till, ...items)]);
  expect(results).toMatchObject([
    { status: "confirmed", reference: expect.stringMatching(/^pi_/) },
    { status: "confirmed" },
    { status: "failed", code: "card_declined", message: expect.stringContaining("insufficient_funds") },
    { status: "failed", code: "card_declined" },
    { status: "failed", code: "invalid_input" },
    { status: "failed", code: "invalid_input" },
    { status: "expired" },
  ]);
  expect(raced).toEqual(results);
  expect(await hub.sync(till, ...items)).toEqual(results);
  expect(stripe.charges.map(({ token }) => token).sort()).toEqual(["pm_saved", "tok_visa"]);
  expect(stripe.requests.flatMap(({ form }) => form.customer ?? [])).toEqual(["cus_NffrFeUfNV2Hib"]);
  expect(JSON.stringify(stripe.requests)).not.toContain("telemetry");
  expect(JSON.stringify(results)).not.toContain("tok_");
  expect(await sealedTokens(hub)).toEqual([]);
});

test("amounts reach Stripe in its own units, or not at all", async () => {
  const { stripe, hub, till } = await charging();
  const sums = ["10.99 GBP", "500 JPY", "500 ISK", "500.00 MGA", "5.120 KWD", "10.45 HUF"];
  const inexact = ["500.20 MGA", "5.124 KWD", "5000 UGX", "5.000 IQD"];
  const items = [...sums, ...inexact].map((sum) =>
    till.pay({ amount: sum.split(" ")[0], currency: sum.split(" ")[1] }),
  );
  expect(await hub.validate(till, items.at(-1))).toMatchObject({ valid: false, code: "invalid_input" });
  const results = await hub.sync(till, ...items);
  expect(results.slice(sums.length)).toMatchObject(inexact.map(() => ({ status: "failed" })));
  const charged = Object.fromEntries(stripe.charges.map(({ currency, amount }) => [currency, amount]));
  expect(charged).toEqual({ gbp: 1099, jpy: 500, isk: 50_000, mga: 500, kwd: 5120, huf: 1045 });
});

test("lost answers and errors end in one charge each, with no help from the terminal", async () => {
  const { stripe, hub, till } = await charging();
  for (const what of ["lose the answer", "500 before", "500 after", "429"]) stripe.mishap("create", what);
  for (const what of ["lose the answer", "500 after", "429"]) stripe.mishap("confirm", what);
  const items = [...Array.from({ length: 30 }, () => till.pay()), till.pay({ cardToken: PROCESSING_TOKEN })];
  const results = await hub.sync(till, ...items);
  expect(new Set(results.map(({ status }) => status))).toEqual(new Set(["unknown", "confirmed"]));
  stripe.finishProcessing();
  await expect.poll(() => statuses(hub)).toEqual(items.map(() => "confirmed"));
  expect(stripe.charges).toHaveLength(items.length);
  expect(stripe.load.most).toBeLessThanOrEqual(8);
});

test("a decline whose answer is lost is found by looking it up", async () => {
  const { stripe, hub, till } = await charging();
  stripe.mishap("confirm", "lose the answer");
  expect(await hub.sync(till, till.pay({ cardToken: DECLINED_TOKEN }))).toMatchObject([{ status: "unknown" }]);
  await expect.poll(hub.list).toMatchObject([{ status: "failed", code: "card_declined" }]);
});

test("a hub killed mid-charge does not charge again, even once Stripe has forgotten the keys", async () => {
  const stripe = await startStripe();
  const environment = hubHome(stripe.environment);
  const first = await hubProcess(environment);
  const till = newTill();
  const items = [till.pay(), till.pay()];
  stripe.mishap("create", new Promise(() => {}));
  stripe.mishap("confirm", new Promise(() => {}));
  const cutOff = first.sync(till, ...items).catch(() => "cut off");
  await expect.poll(() => stripe.charges).toHaveLength(1);
  first.child.kill("SIGKILL");
  await first.ended;
  expect(await cutOff).toBe("cut off");

  stripe.forgetKeys();
  const second = await hubHere(environment);
  await expect.poll(() => statuses(second)).toEqual(["confirmed", "confirmed"]);
  expect(stripe.charges.map(({ transactionId }) => transactionId).sort()).toEqual(["tx-1", "tx-2"]);
});

test("two hubs on one home charge once between them", async () => {
  const { stripe, hub, till } = await charging();
  const other = await hubHere(hub.environment);
  const items = Array.from({ length: 10 }, () => till.pay());
  await hub.sync(till);
  await Promise.all([hub.sync(till, ...items), other.sync(till, ...items)]);
  await expect.poll(() => statuses(hub)).toEqual(items.map(() => "confirmed"));
  expect(stripe.charges).toHaveLength(items.length);
});

test("a wrong Stripe key fails nothing and leaks nothing", async () => {
  const stripe = await startStripe();
  const environment = hubHome(stripe.environment);
  const wrong = await hubProcess({ ...environment, PURSER_STRIPE_KEY: "sk_test_wrong" });
  const till = newTill();
  const results = await wrong.sync(till, till.pay());
  expect(results).toMatchObject([{ status: "unknown", code: "bad_config" }]);
  await expect.poll(() => wrong.output.stderr).toContain("does not accept");
  wrong.child.kill();
  const { code, stderr } = await wrong.ended;
  expect(code).toBe(0);
  expect(stderr + JSON.stringify(results) + bytesIn(environment)).not.toMatch(/sk_test|tok_visa/);

  const right = await hubHere(environment);
  await expect.poll(() => statuses(right)).toEqual(["confirmed"]);
});

test("a token that Stripe does not know waits until its expiry, since the key may be another account's", async () => {
  let now = Date.now();
  const { hub, till } = await charging(() => now);
  const results = await hub.sync(till, till.pay({ cardToken: MISSING_TOKEN }));
  expect(results).toMatchObject([{ status: "unknown", message: "Stripe answered 400 (resource_missing)." }]);
  now += 4 * DAY;
  await expect.poll(() => statuses(hub)).toEqual(["expired"]);
  expect(await sealedTokens(hub)).toEqual([]);
});

test("nothing is both exported and charged when the Stripe key comes and goes", async () => {
  const stripe = await startStripe();
  const plain = hubHome();
  const till = newTill();
  const [recorded, waiting] = [till.pay(), till.pay()];
  const syncWith = async (extra, ...items) => {
    const hub = await hubHere({ ...plain, ...extra });
    const results = await hub.sync(till, ...items);
    await hub.close();
    return results.map(({ status }) => status);
  };
  expect(await syncWith({}, recorded)).toEqual(["confirmed"]);
  expect(await syncWith({ ...stripe.environment, PURSER_STRIPE_URL: DEAD_URL }, waiting)).toEqual(["unknown"]);
  expect(await syncWith({}, waiting)).toEqual(["unknown"]);

  const hub = await hubHere({ ...plain, ...stripe.environment });
  await hub.sync(till, recorded, waiting);
  const exported = await exportBatch(hub.context, join(tempFolder(), "batch.json"));
  expect(exported.value.batches).toMatchObject([{ count: 1 }]);
  expect((await hub.list()).map(({ batchId }) => batchId !== undefined)).toEqual([true, false]);
  expect(stripe.charges).toMatchObject([{ transactionId: "tx-2" }]);
});
