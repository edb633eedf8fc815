import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { agentHere, agentProcess, command } from "../support/agents.ts";
import { DEAD_URL } from "../support/homes.ts";
import { answer, atFirst, gate, rpcProxy, server } from "../support/sellers.ts";

const settleThen = (misbehave) => async (sale) => misbehave(sale, (await sale.settle()).header);
const cutBody = (response, headers) => {
  response.writeHead(200, { "content-type": "application/json", "content-length": 1000, ...headers });
  response.write('{"goo', () => response.destroy());
};

export const settleAndDrop = settleThen(({ response }) => response.destroy());
export const keep = ({ demand }) => demand("invalid signature");

const FAULTS = [
  { fault: "settles and drops the socket", paid: settleAndDrop, moved: true },
  { fault: "settles and cuts the body", paid: settleThen(({ response }) => cutBody(response)), moved: true },
  {
    fault: "sends its receipt and cuts the body",
    paid: settleThen(({ response }, receipt) => cutBody(response, receipt)),
    moved: true,
    receipt: true,
  },
  { fault: "settles and asks for payment again", paid: settleThen(({ demand }) => demand("pay again")), moved: true },
  {
    fault: "settles and answers 503",
    paid: settleThen(({ response }) => answer(response, "busy", { status: 503 })),
    moved: true,
  },
  {
    fault: "sends its receipt with a 503",
    paid: settleThen(({ response }, receipt) => answer(response, "", { status: 503, ...receipt })),
    moved: true,
    receipt: true,
  },
  { fault: "keeps the signature and refuses", paid: keep, moved: false },
  {
    fault: "keeps the signature and answers 400",
    paid: ({ response }) => answer(response, "bad input", { status: 400 }),
    moved: false,
  },
];
const KEYS = [{ idempotencyKey: "order-1" }, {}];

/**
 * The four promises, for one way of paying. `start` gives a world of its own, whose clock the last test moves:
 *
 * - `buyer()`: the settings of a new, funded wallet.
 * - `seller({ paid })`: one that charges 0.01, with `url`, `payTo`, `payments` and `signatures()`. `paid` scripts it,
 *   and is handed `{ nth, response, settle, demand, deliver }`.
 * - `balance(address)`, `outlive()` (moves the chain past the end of every signature so far) and `stop()`.
 * - `rpc`: `{ variable, url, wrongChain }`, the last of which answers a call as another chain would.
 *
 * `buy` and `goods` are for a way with a tool of its own. `statusAfter` is for one whose evidence differs.
 */
export function keepsThePromises(name, start, options = {}) {
  const {
    buy = (agent, shop, args) => agent.buy(shop, args),
    goods = { body: { goods: true } },
    statusAfter = ({ receipt }) => (receipt ? "confirmed" : "unknown"),
  } = options;
  const statusOf = async (agent, { id }) => (await agent.call("get_payment", { id })).payment.status;

  describe(name, () => {
    const world = {};
    beforeAll(async () => {
      Object.assign(world, await start());
    });
    afterAll(() => world.stop());

    test.each(FAULTS)("a seller that $fault gets one signature, with a key or with none", async (fault) => {
      const agent = await agentHere(await world.buyer());
      for (const [done, args] of KEYS.entries()) {
        const shop = await world.seller({ paid: (sale) => (sale.nth <= 2 ? fault.paid(sale) : sale.deliver()) });
        const { error, payment } = await buy(agent, shop, args);
        expect([error?.code, payment?.status]).toEqual(["paid_not_delivered", statusAfter(fault)]);
        expect(await buy(agent, shop, args)).toMatchObject({
          error: { code: error.code },
          payment: { id: payment.id },
        });
        expect(await statusOf(agent, payment)).toBe(fault.moved ? "confirmed" : "unknown");
        expect(await world.balance(shop.payTo)).toBe(fault.moved ? "0.01" : "0.00");
        expect(await agent.summary()).toMatchObject({
          spentToday: `0.0${done + 1}`,
          heldToday: fault.moved ? "0.00" : "0.01",
        });

        expect(await buy(agent, shop, args)).toMatchObject({
          ...goods,
          payment: { id: payment.id, status: "confirmed" },
        });
        expect([shop.payments.length, shop.signatures(), await world.balance(shop.payTo)]).toEqual([3, 1, "0.01"]);
      }
    });

    test("a key gives its stored result, and a call without one buys anew", async () => {
      const [agent, shop] = [await agentHere(await world.buyer()), await world.seller({})];
      const { payment } = await buy(agent, shop, KEYS[0]);
      expect(await buy(agent, shop, KEYS[0])).toMatchObject({ ...goods, retry: true, payment: { id: payment.id } });
      expect(shop.payments).toHaveLength(1);
      expect(await buy(agent, shop, {})).toMatchObject({ ...goods, remainingToday: "19.98" });
      expect([shop.signatures(), await world.balance(shop.payTo)]).toEqual([2, "0.02"]);
    });

    test("parallel calls sign no more than the day allows", async () => {
      const agent = await agentHere({ ...(await world.buyer()), MAX_PER_DAY: "0.03" });
      const shop = await world.seller({ paid: keep });
      const results = await Promise.all([1, 2, 3, 4, 5, 6].map((n) => buy(agent, shop, { idempotencyKey: `k${n}` })));
      expect(results.filter(({ error }) => error.code === "over_daily_limit")).toHaveLength(3);
      expect([shop.signatures(), (await agent.summary()).spentToday]).toEqual([3, "0.03"]);
    });

    test("killed before or after the seller settles, a restart resumes each payment", async () => {
      const environment = await world.buyer();
      const orders = [];
      for (const args of KEYS) {
        for (const settles of [false, true]) {
          const arrived = gate();
          const paid = atFirst(async ({ settle }) => arrived.open(settles && (await settle())));
          const key = args.idempotencyKey && { idempotencyKey: `order-${settles}` };
          orders.push({ arrived, shop: await world.seller({ paid }), args: { ...key } });
        }
      }
      const doomed = await agentProcess(environment);
      const lost = orders.map(({ shop, args }) => buy(doomed, shop, args).catch(() => "lost"));
      await Promise.all(orders.map(({ arrived }) => arrived.opened));
      await doomed.kill();
      expect(await Promise.all(lost)).toEqual(["lost", "lost", "lost", "lost"]);

      const restarted = await agentHere(environment);
      expect((await restarted.summary()).spentToday).toBe("0.04");
      for (const { shop, args } of orders) {
        expect(await buy(restarted, shop, args)).toMatchObject({
          ...goods,
          retry: true,
          payment: { status: "confirmed" },
        });
        expect([shop.signatures(), await world.balance(shop.payTo)]).toEqual([1, "0.01"]);
      }
      expect((await command(["audit", "--json"], environment)).json).toMatchObject({ ok: true, payments: 4 });
    });

    test("only the chain decides: not the local clock, nor an RPC that is down, rate limited or on another chain", async () => {
      const environment = await world.buyer();
      const agent = await agentHere(environment);
      const keeper = await world.seller({ paid: keep });
      const unused = (await buy(agent, keeper, KEYS[0])).payment;
      const slow = await world.seller({ paid: keep });
      const used = (await buy(agent, slow, {})).payment;
      await slow.settle(slow.payments[0]);
      const ahead = await agentHere(environment, { clock: () => Date.now() + 3_600_000 });
      expect(await statusOf(ahead, unused)).toBe("unknown");

      await world.outlive();
      const limited = await server((_request, response) => answer(response, "slow down", { status: 429 }));
      for (const { url } of [{ url: DEAD_URL }, limited, await rpcProxy(world.rpc.url, world.rpc.wrongChain)]) {
        const misled = await agentHere({ ...environment, [world.rpc.variable]: url });
        expect([await statusOf(misled, unused), await statusOf(misled, used)]).toEqual(["unknown", "unknown"]);
      }

      const { transaction } = (await slow.settle(slow.payments[0])).receipt;
      expect((await agent.call("get_payment", { id: used.id })).payment).toMatchObject({
        status: "confirmed",
        transaction,
      });
      expect(await statusOf(agent, unused)).toBe("expired");
      expect((await keeper.settle(keeper.payments[0])).receipt.success).toBe(false);
      expect(await agent.summary()).toMatchObject({ spentToday: "0.01", heldToday: "0.00" });
      expect([(await buy(agent, keeper, KEYS[0])).error.code, keeper.signatures()]).toEqual(["payment_closed", 1]);
    });
  });
}
