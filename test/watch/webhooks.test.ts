import { randomBytes } from "node:crypto";
import { Webhook } from "standardwebhooks";
import { expect, test } from "vitest";
import { settingsFrom } from "../../src/config/settings.ts";
import { DAY, SECOND } from "../../src/core/clock.ts";
import { setFrozen } from "../../src/spending/rules/freeze.ts";
import { fillOutbox, MAX_OUTBOX, outboxDepth } from "../../src/watch/outbox.ts";
import { LEASE_MS, readSender, sendWebhooks } from "../../src/watch/send-webhooks.ts";
import { agentProcess, command } from "../support/agents.ts";
import { DEAD_URL, signer } from "../support/homes.ts";
import { answer, gate, seller, server } from "../support/sellers.ts";
import { times, watched } from "./ledgers.ts";

const SECRET = `whsec_${randomBytes(32).toString("base64")}`;
const DECLINED = { steps: ["declined"] };

async function receiver(conduct = () => ({})) {
  const listening = await server(async (request, response) => answer(response, "", await conduct(request)));
  return {
    ...listening,
    settings: { PURSER_WEBHOOK_URL: `${listening.url}/hook`, PURSER_WEBHOOK_SECRET: SECRET },
    verified: () => listening.requests.map(({ body, headers }) => new Webhook(SECRET).verify(body, headers)),
    types: () => listening.requests.map(({ body }) => JSON.parse(body).type),
    ids: () => listening.requests.map(({ headers }) => headers["webhook-id"]),
  };
}

async function sender(environment, time) {
  const agent = await watched(environment, time);
  await agent.purser.chores.caughtUp();
  const round = (afterMs = 0) => {
    agent.time.now += afterMs;
    return sendWebhooks(agent.context(), agent.context().settings.webhook);
  };
  return { ...agent, round, depth: () => agent.store.read(outboxDepth) };
}

test("payments, approvals and alerts arrive signed, with nothing spendable or secret, and no history", async () => {
  const [hook, shop, environment] = [await receiver(), await seller(), signer()];
  const plain = await watched(environment);
  await plain.enter({});
  await plain.store.write((tx) => setFrozen(tx, true, "old", plain.time.now));
  await plain.summary();
  await plain.purser.chores.caughtUp();

  const agent = await sender({ ...environment, ...hook.settings }, plain.time);
  const { payment } = await plain.buy(`${shop.url}?key=hush`);
  await plain.call("request_limit", { maxPerDay: "50", reason: "more" });
  await plain.summary();
  await plain.purser.chores.caughtUp();
  await agent.round();
  await agent.round(DAY);

  const messages = hook.verified();
  const ofPayment = messages.filter(({ type }) => type.startsWith("payment."));
  expect(ofPayment.map(({ data }) => [data.id, data.status, data.transaction])).toEqual([
    [payment.id, "pending", undefined],
    [payment.id, "unknown", undefined],
    [payment.id, "confirmed", payment.transaction],
  ]);
  expect(ofPayment[2].data).toMatchObject({ url: shop.url, amount: "0.01", agent: "default", realm: "test" });
  expect(hook.types().filter((type) => !type.startsWith("payment."))).toEqual(["approval.requested", "alert.raised"]);
  const sent = JSON.stringify(hook.requests);
  for (const secret of ["hush", shop.payments[0].payload.signature, environment.EVM_PRIVATE_KEY, SECRET.slice(6)])
    expect(sent).not.toContain(secret);
});

test("a failure is retried under the same id, with backoff and Retry-After, and no redirect is followed", async () => {
  const elsewhere = await receiver();
  const script = [{ status: 500 }, { status: 307, location: elsewhere.url }, { status: 429, "retry-after": "60" }];
  const hook = await receiver(() => script.shift());
  const agent = await sender(signer(hook.settings));
  await agent.enter(DECLINED);
  const counts = [];
  for (const wait of [0, 999, 1, 1999, 1, 59_999, 1, 100_000]) {
    await agent.round(wait);
    counts.push(hook.requests.length);
  }
  expect(counts).toEqual([1, 1, 2, 2, 3, 3, 4, 4]);
  expect([new Set(hook.ids()).size, hook.verified().length, elsewhere.requests]).toEqual([1, 4, []]);
});

test("a message that is always refused holds up no other, and is dropped in the end", async () => {
  const hook = await receiver(({ body }) => ({ status: body.includes("declined") ? 500 : 204 }));
  const agent = await sender(signer(hook.settings));
  await agent.enter(DECLINED, {});
  await agent.round();
  await agent.round(SECOND);
  expect([hook.types().includes("payment.confirmed"), await agent.depth()]).toEqual([true, 1]);
  await agent.round(3 * DAY);
  expect([await agent.depth(), (await agent.store.read(readSender)).dropped]).toEqual([0, 1]);
});

test("one process sends at a time, a stuck receiver delays no payment, and a lease runs out", async () => {
  const [arrived, free] = [gate(), gate()];
  const hook = await receiver(() => {
    arrived.open();
    return hook.requests.length === 1 ? free.opened : {};
  });
  const first = await sender(signer(hook.settings));
  const second = await sender(first.environment, first.time);
  await first.enter(DECLINED);
  const stuck = first.round();
  await arrived.opened;
  expect((await first.buy(await seller())).payment.status).toBe("confirmed");
  await second.round(LEASE_MS - 1);
  expect(hook.requests).toHaveLength(1);
  await second.round(1);
  free.open();
  await stuck;
  expect([hook.ids().length, new Set(hook.ids()).size, await first.depth()]).toEqual([5, 4, 0]);
});

test("a command's first payment is sent by a later server, and again after that one is killed", async () => {
  const [arrived, never] = [gate(), gate()];
  const hook = await receiver(() => {
    arrived.open();
    return hook.requests.length === 1 ? never.opened : {};
  });
  const environment = signer(hook.settings);
  expect((await command(["fetch", (await seller()).url], environment)).code).toBe(0);
  const killed = await agentProcess(environment);
  await arrived.opened;
  await killed.kill();
  await (await sender(environment)).round(LEASE_MS);
  expect(hook.types().filter((type) => type.startsWith("payment."))).toEqual(
    ["pending", "pending", "unknown", "confirmed"].map((status) => `payment.${status}`),
  );
  expect(hook.ids()[1]).toBe(hook.ids()[0]);
});

test("nothing is sent under PURSER_OFFLINE, and what waited goes later unless it is too old", async () => {
  const hook = await receiver();
  const environment = signer(hook.settings);
  const offline = await sender({ ...environment, PURSER_OFFLINE: "1" });
  await offline.enter(...times(250, () => DECLINED));
  offline.time.now += 4 * DAY;
  await offline.enter({ steps: ["pending"] });
  await offline.round();
  expect([hook.requests, await offline.depth()]).toEqual([[], 1]);
  await (await sender(environment, offline.time)).round();
  expect(hook.types()).toEqual(["payment.pending"]);
});

test("a full outbox takes no more, and loses nothing by it", async () => {
  const agent = await sender(signer({ PURSER_WEBHOOK_URL: DEAD_URL, PURSER_WEBHOOK_SECRET: SECRET }));
  const { now } = agent.time;
  const filler = times(MAX_OUTBOX - 1, (n) => ({
    id: `x${n}`,
    place: 0,
    body: "",
    happened_at: now,
    tries: 0,
    due_at: now,
  }));
  await agent.store.write((tx) => tx.insertInto("outbox").values(filler).execute());
  await agent.enter({});
  await agent.round();
  expect([await fillOutbox(agent.store, now), await agent.depth()]).toEqual([false, MAX_OUTBOX]);
  expect((await agent.store.read(readSender)).problem).toContain("refused the connection");
  await agent.store.write((tx) => tx.deleteFrom("outbox").where("place", "=", 0).execute());
  await fillOutbox(agent.store, now);
  expect(await agent.depth()).toBe(3);
});

test("a URL needs a usable secret, which is never quoted", () => {
  const read = (secret) =>
    settingsFrom(signer({ PURSER_WEBHOOK_URL: DEAD_URL, PURSER_WEBHOOK_SECRET: secret })).current();
  for (const secret of [undefined, "hunter2", "whsec_", "whsec_aHVudGVy", `${SECRET}!`, SECRET.slice(6)]) {
    expect(read(secret).error).toMatchObject({ code: "bad_config", message: expect.stringContaining("_SECRET") });
    expect(read(secret).error.message).not.toMatch(/hunter2|aHVudGVy/);
  }
  expect(read(` "${SECRET}"\r\n`).value.webhook).toEqual(read(SECRET).value.webhook);
});
