import { renameSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { DAY } from "../../src/core/clock.ts";
import { startBackground } from "../../src/offline/background.ts";
import { bytesIn, hubHere, hubHome } from "../hub/rig.ts";
import { agentHere, command } from "../support/agents.ts";
import { DEAD_URL } from "../support/homes.ts";
import { gate, server } from "../support/sellers.ts";
import { DECLINED_TOKEN, startStripe } from "../support/stripe.ts";
import {
  expectWholeLedger,
  hubProxy,
  OFFLINE,
  outcomeOf,
  ROOMY,
  statusOf,
  takeCard,
  tillHome,
  viaHub,
} from "../support/terminals.ts";

const sync = (agent) => agent.call("sync_queue");
const idsAt = async (hub) => (await hub.list()).map((row) => row.transactionId);

/** Takes payments t0, t1, ... with no network. */
async function queue(environment, count, args = () => ({})) {
  const agent = await agentHere({ ...environment, ...OFFLINE });
  const ids = Array.from({ length: count }, (_, n) => `t${n}`);
  for (const transactionId of ids)
    expect((await takeCard(agent, { transactionId, ...args(transactionId) })).queued).toBe(true);
  return ids;
}

test("with the hub there, a payment is sent at once, frees its exposure and loses its token", async () => {
  const [hub, environment] = [await hubHere(), tillHome({ maxPendingCount: 1 })];
  await queue(environment, 1, () => ({ cardToken: "tok_first" }));
  const agent = await agentHere(viaHub(environment, hub));
  const [{ sealed }] = await agent.purser.store.read((db) => db.selectFrom("queue").select("sealed").execute());
  for (const _time of [1, 2]) {
    expect(await takeCard(agent)).toMatchObject({ synced: true, queued: false, payment: { status: "confirmed" } });
  }
  expect(await sync(agent)).toEqual({ online: true, uploaded: 1, failed: 0, remaining: 0, errors: [] });
  expect(await agent.summary()).toMatchObject({
    queue: { depth: 0, online: true, oldest: null, lastSyncAt: expect.any(String) },
    cards: [{ takenToday: "30.00", pending: "0.00", pendingCount: 0 }],
  });
  await expectWholeLedger(agent);
  expect([(await hub.list()).length, bytesIn(environment).includes(sealed.slice(0, 24))]).toEqual([3, false]);
});

test("a processor's decline comes back, at the till or at sync, and the card can be tried again", async () => {
  const stripe = await startStripe();
  const [hub, environment] = [await hubHere(hubHome(stripe.environment)), tillHome()];
  await queue(environment, 2, (id) => ({ cardToken: id === "t0" ? DECLINED_TOKEN : "tok_good" }));
  const agent = await agentHere(viaHub(environment, hub));
  expect(await sync(agent)).toMatchObject({
    uploaded: 1,
    failed: 1,
    remaining: 0,
    errors: [{ transactionId: "t0", code: "card_declined" }],
  });
  expect((await agent.call("get_payment", { id: "t1" })).payment.transaction).toBe(stripe.charges[0].id);

  const declined = [
    await takeCard(agent, { cardToken: DECLINED_TOKEN }),
    await takeCard(agent, { cardToken: DECLINED_TOKEN }),
  ];
  const refusal = { accepted: false, error: { code: "card_declined" }, payment: { status: "failed" } };
  expect(declined).toMatchObject([refusal, refusal]);
  expect(declined[0].transactionId).not.toBe(declined[1].transactionId);
  expect(await takeCard(agent, { cardToken: DECLINED_TOKEN, transactionId: "t0" })).toMatchObject(refusal);
  expect((await agent.summary()).cards).toMatchObject([{ takenToday: "10.00", pendingCount: 0 }]);
});

test("PURSER_OFFLINE opens no connection, and a hub that never answers is waited for once, briefly", async () => {
  const hole = await server(() => new Promise(() => {}));
  const environment = viaHub(tillHome(ROOMY), hole);
  const offline = await agentHere({ ...environment, ...OFFLINE });
  await takeCard(offline);
  expect(await sync(offline)).toMatchObject({ online: false, remaining: 1, errors: [{ code: "unreachable" }] });
  expect(hole.requests).toHaveLength(0);

  const agent = await agentHere(environment);
  for (const _time of [1, 2, 3]) expect(await takeCard(agent)).toMatchObject({ accepted: true, queued: true });
  expect(hole.requests).toHaveLength(1);
});

test("batches hold 50, and syncs that overlap, with payments taken meanwhile, send each payment once", async () => {
  const [hub, environment, first] = [await hubHere(), tillHome(ROOMY), gate()];
  const ids = await queue(environment, 120);
  const proxy = await hubProxy(hub, (batch) => (batch.includes("t0") ? first.opened : undefined));
  const [one, other] = [await agentHere(viaHub(environment, proxy)), await agentHere(viaHub(environment, proxy))];
  const syncs = Promise.all([sync(one), sync(one), sync(other)]);
  await expect.poll(() => proxy.batches.length).toBe(3);
  expect((await takeCard(other, { transactionId: "late" })).synced).toBe(true);
  first.open();

  expect((await syncs).map((report) => report.remaining)).toEqual([0, 0, 0]);
  expect(proxy.batches.map((batch) => batch.length).sort()).toEqual([1, 20, 50, 50]);
  expect((await idsAt(hub)).sort()).toEqual([...ids, "late"].sort());
  await expectWholeLedger(one);
});

test("whatever is lost or refused on the way, each payment is charged exactly once", async () => {
  const conduct = fc.constantFrom("lose before", "lose after", 503, 500, "pass");
  const stripe = await startStripe();
  const hub = await hubHere(hubHome(stripe.environment));
  await fc.assert(
    fc.asyncProperty(fc.array(conduct, { minLength: 3, maxLength: 6 }), async (script) => {
      const [environment, before] = [tillHome(ROOMY), stripe.charges.length];
      const ids = await queue(environment, 4);
      const steps = [...script];
      const proxy = await hubProxy(hub, async (_ids, pass) => {
        const step = steps.shift();
        if (step === "lose after" || step === 500) await pass();
        return String(step).startsWith("lose") ? "lose" : step;
      });
      const agent = await agentHere(viaHub(environment, proxy));
      let uploaded = 0;
      for (const _round of [...script, "last"]) uploaded += (await sync(agent)).uploaded;
      expect([
        uploaded,
        stripe.charges
          .slice(before)
          .map((charge) => charge.transactionId)
          .sort(),
      ]).toEqual([4, ids]);
    }),
    { numRuns: 6 },
  );
});

test("a lost answer leaves a payment unknown, and still exposed", async () => {
  const [hub, environment] = [await hubHere(), tillHome({ maxPendingCount: 1 })];
  const agent = await agentHere(viaHub(environment, await hubProxy(hub, (_ids, pass) => pass().then(() => "lose"))));
  expect(await takeCard(agent)).toMatchObject({ accepted: true, synced: false, payment: { status: "unknown" } });
  expect(outcomeOf(await takeCard(agent))).toBe("maxPendingCount");
});

test("an item that the hub chokes on, or that cannot be unsealed, blocks no other", async () => {
  const [hub, environment] = [await hubHere(), tillHome(ROOMY)];
  await queue(environment, 12);
  const agent = await agentHere(
    viaHub(environment, await hubProxy(hub, (ids) => (ids.includes("t3") ? 500 : undefined))),
  );
  const { payment } = await agent.call("get_payment", { id: "t0" });
  await agent.purser.store.write((tx) =>
    tx.updateTable("queue").set({ sealed: "x" }).where("payment_id", "=", payment.id).execute(),
  );
  expect(await sync(agent)).toMatchObject({
    uploaded: 10,
    remaining: 2,
    errors: [
      { transactionId: "t0", code: "bad_config" },
      { transactionId: "t3", code: "http_error" },
    ],
  });
  expect((await agent.call("get_payment", { id: "t3" })).note).toContain("answered 500");
});

test("a wrong key, a revoked terminal or a replaced terminal.json loses nothing", async () => {
  const [hub, environment] = [await hubHere(), tillHome(ROOMY, { PURSER_TERMINAL_ID: "till" })];
  const online = viaHub(environment, hub);
  const firstError = async (extra) => (await sync(await agentHere({ ...online, ...extra }))).errors[0]?.code;
  await queue(environment, 1);
  expect(await firstError({ PURSER_HUB_URL: "" })).toBe("bad_config");
  expect(await firstError({ PURSER_HUB_URL: DEAD_URL })).toBe("unreachable");
  expect(await firstError({ PURSER_HUB_KEY: "wrong" })).toBe("bad_config");
  await takeCard(await agentHere(online), { transactionId: "enrols" });

  await command(["hub", "revoke", "till"], hub.environment);
  expect(await firstError()).toBe("blocked");
  expect(outcomeOf(await takeCard(await agentHere(online)))).toBe("blocked");
  expect(await takeCard(await agentHere(online), { transactionId: "t0" })).toMatchObject({
    accepted: true,
    queued: true,
  });
  await command(["hub", "restore", "till"], hub.environment);

  const file = join(environment.PURSER_HOME, "terminal.json");
  renameSync(file, `${file}.kept`);
  expect(await firstError()).toBe("bad_config");
  renameSync(`${file}.kept`, file);
  // Once enrolled, a terminal needs no merchant key, and any process in its home can sync for it.
  expect(
    await firstError({ PURSER_HUB_KEY: "", PURSER_TERMINAL_ID: "other", NETWORK: "base-sepolia" }),
  ).toBeUndefined();
  expect(await idsAt(hub)).toEqual(["enrols", "t0"]);
});

test("a payment expires only at the hub, whose time also sets right a clock that ran ahead", async () => {
  const [hub, environment, time] = [await hubHere(), tillHome(), { now: Date.now() - 4 * DAY }];
  const at = (settings) => agentHere(settings, { clock: () => time.now });
  const offline = await at({ ...environment, ...OFFLINE });
  await takeCard(offline, { transactionId: "old", cardToken: "tok_a" });
  time.now = Date.now();
  await takeCard(offline, { transactionId: "fresh", cardToken: "tok_b" });
  time.now += 400 * DAY;
  expect(outcomeOf(await takeCard(offline, { cardToken: "tok_b" }))).toBe("windowMinutes");
  expect((await sync(offline)).remaining).toBe(2);

  time.now = Date.now();
  expect(await sync(await at(viaHub(environment, hub)))).toMatchObject({ uploaded: 1, failed: 1 });
  expect([await statusOf(offline, "old"), await statusOf(offline, "fresh")]).toEqual(["expired", "confirmed"]);
  expect([outcomeOf(await takeCard(offline)), outcomeOf(await takeCard(offline))]).toEqual(["accepted", "accepted"]);
});

test("a running server syncs by itself when the hub is back, and is quiet afterwards", async () => {
  const [hub, environment] = [await hubHere(), tillHome()];
  await queue(environment, 2);
  const proxy = await hubProxy(hub, () => (proxy.batches.length === 1 ? 503 : undefined));
  const agent = await agentHere(viaHub(environment, proxy));
  onTestFinished(startBackground(agent.purser));
  await expect.poll(async () => (await agent.summary()).queue).toMatchObject({ depth: 0, online: true });
  const requests = proxy.requests.length;
  await sleep(1500);
  expect([await idsAt(hub), proxy.requests.length]).toEqual([["t0", "t1"], requests]);
});

test("a terminal whose clock is days slow loses nothing", async () => {
  const [hub, environment] = [await hubHere(), tillHome()];
  const slow = (settings) => agentHere(settings, { clock: () => Date.now() - 4 * DAY });
  await takeCard(await slow({ ...environment, ...OFFLINE }));
  const agent = await slow(viaHub(environment, hub));
  expect([(await takeCard(agent)).synced, (await sync(agent)).uploaded]).toEqual([true, 1]);
});

test("a till with another's name is stopped, and its queue goes through once the hub forgets the other", async () => {
  const hub = await hubHere();
  const [old, replacement] = [1, 2].map(() => viaHub(tillHome({}, { PURSER_TERMINAL_ID: "till" }), hub));
  await takeCard(await agentHere(old));
  await queue(replacement, 1);
  const agent = await agentHere(replacement);
  expect([outcomeOf(await takeCard(agent)), (await sync(agent)).remaining]).toEqual(["blocked", 1]);
  await command(["hub", "forget", "till"], hub.environment);
  expect([(await sync(agent)).uploaded, (await hub.list()).length]).toEqual([1, 2]);
});
