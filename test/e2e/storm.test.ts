import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { createPurser } from "../../src/purchase/purser.ts";
import { hubPayments } from "../../src/sandbox/hub-payments.ts";
import { PLAY_MONEY, startSandbox } from "../../src/sandbox/sandbox.ts";
import { listPayments } from "../../src/spending/find-payments.ts";
import { Random } from "../simulation/random.ts";
import { agentProcess, command } from "../support/agents.ts";
import { randomAddress } from "../support/homes.ts";
import { seller } from "../support/sellers.ts";

function setting(name, otherwise) {
  const typed = process.env[name]?.trim() || String(otherwise);
  if (!/^[1-9]\d{0,8}$/.test(typed)) throw new Error(`${name} must be a whole number above 0.`);
  return Number(typed);
}

const KILLS = setting("STORM_KILLS", 6);
const SEED = setting("STORM_SEED", 1);
const SERVERS = 2;
const AGENTS_PER_SERVER = 3;
const PRICE = 10_000n;
const ROOMY = { MAX_PER_DAY: "100000" };

/** Each is a tool's call for one order. Purchases come with a key and without. */
const ORDERS = {
  keyed: (name, shop) => ["use_paid_endpoint", { url: `${shop.url}?${name}`, idempotencyKey: name }],
  keyless: (name, shop) => ["use_paid_endpoint", { url: `${shop.url}?${name}` }],
  deferred: (name, shop) => ["pay_offline", { url: `${shop.url}?${name}`, amount: "0.02", transactionId: name }],
  voucher: (name, { payee }) => ["pay_offline", { payTo: payee, amount: "0.01", transactionId: name }],
  card: (name) => ["pay_offline", { cardToken: `tok_${name}`, amount: "0.01", transactionId: name }],
};

/** Runs one server until it is killed, a random moment after a random number of orders. Unanswered orders stay. */
async function liveAndDie(environment, random, unanswered, newOrder) {
  const server = await agentProcess(environment);
  const waiting = [...unanswered];
  let [left, killing] = [random.between(2, 8), undefined];
  const fuseMs = random.between(0, 80);

  async function agent() {
    for (;;) {
      const order = waiting.shift() ?? newOrder();
      unanswered.add(order);
      if (--left === 0) killing = sleep(fuseMs).then(server.kill);
      const reply = await server.call(...order);
      expect(reply.error).toBeUndefined();
      unanswered.delete(order);
      if (order[0] === "pay_offline") await server.call("sync_queue");
    }
  }
  const ends = await Promise.allSettled(Array.from({ length: AGENTS_PER_SERVER }, agent));
  await killing;
  for (const { reason } of ends) if (!/Connection closed|Not connected|EPIPE/.test(reason.message)) throw reason;
}

async function paymentsIn(environment) {
  const purser = createPurser({ environment, local: true });
  return purser.store.read((db) => listPayments(db, {}, { limit: 1_000_000 })).finally(purser.close);
}

test(`servers that are killed ${KILLS} times while they buy and sync pay each order once (seed ${SEED})`, {
  timeout: 120_000 + KILLS * 20_000,
}, async () => {
  const sandbox = await startSandbox({ withHub: true });
  onTestFinished(sandbox.stop);
  const { chain, facilitatorUrl, hub } = sandbox;
  const funds = { ...PLAY_MONEY, units: 1000n * PLAY_MONEY.units };
  const buyer = await sandbox.newBuyer(funds);
  const environment = { ...buyer.environment, ...ROOMY };
  const terms = { maxTimeoutSeconds: 900 };
  const shop = { ...(await seller({ facilitatorUrl, network: chain.network, terms })), payee: randomAddress() };

  const kinds = Object.keys(ORDERS);
  const names = [];
  const newOrder = () => {
    const kind = kinds[names.length % kinds.length];
    names.push(`${kind}-${names.length}`);
    return ORDERS[kind](names.at(-1), shop);
  };
  const seats = Array.from({ length: SERVERS }, () => new Set());
  await Promise.all(
    seats.map(async (unanswered, seat) => {
      const random = new Random(`${SEED} ${seat}`);
      for (let kill = seat; kill < KILLS; kill += SERVERS) await liveAndDie(environment, random, unanswered, newOrder);
    }),
  );

  const survivor = await agentProcess(environment);
  const cutOff = seats.flatMap((unanswered) => [...unanswered]);
  expect(cutOff).not.toEqual([]);
  for (const order of cutOff) expect((await survivor.call(...order)).error).toBeUndefined();
  await expect.poll(async () => (await survivor.call("sync_queue")).remaining, { timeout: 60_000 }).toBe(0);

  const named = (...wanted) => names.filter((name) => wanted.includes(name.split("-")[0])).sort();
  const signatures = new Map(
    shop.requests
      .filter(({ headers }) => headers["payment-signature"])
      .map(({ headers, path }) => [JSON.parse(atob(headers["payment-signature"])).payload.authorization.nonce, path]),
  );
  expect([...signatures.values()].map((path) => path.split("?")[1]).sort()).toEqual(
    named("keyed", "keyless", "deferred"),
  );

  const payments = await paymentsIn(environment);
  expect(payments.map(({ status }) => status)).toEqual(names.map(() => "confirmed"));
  const calls = payments.filter(({ kind }) => kind === "call");
  expect(calls.map(({ signed }) => signed.nonce).sort()).toEqual([...signatures.keys()].sort());
  expect((await hubPayments(hub)).map(({ transactionId }) => transactionId).sort()).toEqual(named("card"));

  const [bought, given] = [BigInt(calls.length) * PRICE, BigInt(named("voucher").length) * PRICE];
  const balances = await Promise.all([shop.payTo, shop.payee, buyer.address].map((who) => chain.balanceOf(who)));
  expect(balances.map(({ units }) => units)).toEqual([bought, given, funds.units - bought - given]);
  expect(await command(["audit", "--json"], environment)).toMatchObject({ code: 0, json: { ok: true, problems: [] } });
});
