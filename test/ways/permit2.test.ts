import { x402ResourceServer } from "@x402/core/server";
import { ExactEvmScheme } from "@x402/evm/exact/server";
import { UptoEvmScheme } from "@x402/evm/upto/server";
import { paymentMiddleware, setSettlementOverrides } from "@x402/hono";
import { Hono } from "hono";
import { numberToHex } from "viem";
import { getBlock } from "viem/actions";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { listen } from "../../src/net/listen.ts";
import { agentHere, command } from "../support/agents.ts";
import { DEAD_URL, randomAddress } from "../support/homes.ts";
import { BATCHER, EXTRAS, permit2World, uptoCall } from "../support/permit2.ts";
import { answer, base64, rpcProxy } from "../support/sellers.ts";
import { keepsThePromises } from "./promises.ts";

// Both schemes are in one file, so that the stand-ins are compiled once.

keepsThePromises("exact, by Permit2", () => permit2World("exact"));
keepsThePromises("upto", () => permit2World("upto"), { statusAfter: ({ moved }) => (moved ? "confirmed" : "unknown") });

describe("Permit2 on the chain", () => {
  const world = {};
  beforeAll(async () => {
    Object.assign(world, await permit2World("upto"));
  });
  afterAll(() => world.stop());

  const onTrust = ({ response }) => answer(response, { goods: true });
  const take = (shop, nth, amount) => world.facilitator.settle(shop.payments[nth], { ...shop.offer, amount });
  const through = async (environment, meddle) =>
    agentHere({ ...environment, [world.rpc.variable]: (await rpcProxy(world.rpc.url, meddle)).url });

  /** Payments to one seller, which has delivered and not yet settled. The chain is kept out until `look`. */
  async function unsettled(count, terms = {}) {
    const environment = await world.buyer();
    const blind = await agentHere({ ...environment, [world.rpc.variable]: DEAD_URL });
    const shop = await world.seller({ paid: onTrust, terms: { maxTimeoutSeconds: 600, ...terms } });
    const ids = [];
    for (let n = 0; n < count; n++) ids.push((await blind.buy(shop)).payment.id);
    const agent = await agentHere(environment);
    const look = async (nth, by = agent) => {
      const { status, amount, transaction } = (await by.call("get_payment", { id: ids[nth] })).payment;
      return [status, amount, transaction];
    };
    return { environment, blind, agent, shop, look };
  }
  const HELD = ["unknown", "0.01", undefined];
  const viaBatcher = { extra: { facilitatorAddress: BATCHER } };

  test.each([
    { scheme: "exact", Scheme: ExactEvmScheme, charged: "0.05" },
    { scheme: "upto", Scheme: UptoEvmScheme, charged: "0.012" },
  ])("pays $scheme to the official middleware", async ({ scheme, Scheme, charged }) => {
    const { facilitator, chain } = world;
    const x402 = new x402ResourceServer(facilitator).register(chain.network.id, new Scheme());
    const payTo = randomAddress();
    const extra = scheme === "exact" ? EXTRAS.exact : undefined;
    const accepts = { scheme, price: "$0.05", network: chain.network.id, payTo, extra };
    const sent = [];
    const app = new Hono().get("/item", paymentMiddleware({ "GET /item": { accepts } }, x402), (c) => {
      sent.push(JSON.parse(atob(c.req.header("payment-signature"))).payload);
      if (scheme === "upto") setSettlementOverrides(c, { amount: "12000" });
      return c.json({ goods: true });
    });
    const { url, close } = await listen(app.fetch);
    onTestFinished(close);

    const agent = await agentHere(await world.buyer());
    expect(await agent.buy(`${url}/item`)).toMatchObject({
      body: { goods: true },
      payment: { status: "confirmed", amount: charged },
    });
    expect(sent).toMatchObject([{ permit2Authorization: { permitted: { amount: "50000" } } }]);
    expect([await world.balance(payTo), (await agent.summary()).spentToday]).toEqual([charged, charged]);
  });

  test("each ceiling is lowered to its own charge, once the chain shows it and not before", async () => {
    const { environment, blind, agent, shop, look } = await unsettled(3);
    const second = await take(shop, 1, "2000");
    const first = await take(shop, 0, "7000");
    expect(await look(0, blind)).toEqual(HELD);
    expect(await blind.summary()).toMatchObject({ spentToday: "0.03", heldToday: "0.03" });

    const narrow = await through(environment, ({ method, params: [filter] }) =>
      method === "eth_getLogs" && filter.toBlock - filter.fromBlock >= 10 ? { error: { message: "range" } } : undefined,
    );
    expect(await look(1, narrow)).toEqual(["confirmed", "0.002", second.transaction]);
    expect(await look(0)).toEqual(["confirmed", "0.007", first.transaction]);
    expect(await look(2)).toEqual(HELD);
    expect(await agent.summary()).toMatchObject({ spentToday: "0.019", heldToday: "0.01" });
    expect((await command(["audit", "--json"], environment)).json).toMatchObject({ ok: true, payments: 3 });
  });

  test("a receipt that names a smaller charge, and an earlier payment's transaction, lowers nothing", async () => {
    const agent = await agentHere(await world.buyer());
    const receipts = [];
    const shop = await world.seller({
      paid: async ({ nth, response }) => {
        if (nth < 3) receipts.push(await take(shop, nth - 1, nth === 1 ? "1" : "9000"));
        answer(response, { goods: true }, { "payment-response": base64(receipts[0]) });
      },
    });
    expect((await agent.buy(shop)).payment).toMatchObject({ status: "confirmed", amount: "0.000001" });
    expect((await agent.buy(shop)).payment).toMatchObject({ amount: "0.009", transaction: receipts[1].transaction });
    expect((await agent.buy(shop)).payment).toMatchObject({ status: "unknown", amount: "0.01" });
  });

  test("through another contract, a call that only mentions a nonce is not taken for its settlement", async () => {
    const { environment, shop, look } = await unsettled(2, viaBatcher);
    const [dear, cheap] = shop.payments;
    const [real] = await world.batch([uptoCall(dear, 9000n)]);
    const [decoy] = await world.batch([uptoCall(dear, 1n), uptoCall(cheap, 1n)]);

    const { number: recent } = await getBlock(world.chain.client);
    await world.passTime(0);
    const pruned = await through(environment, ({ method, params }) =>
      method === "eth_call" && Number(params[1]) <= recent ? { error: { message: "missing trie node" } } : undefined,
    );
    expect(await look(0, pruned)).toEqual(HELD);
    expect(await look(0)).toEqual(["confirmed", "0.009", real]);
    expect(await look(1)).toEqual(["confirmed", "0.000001", decoy]);
  });

  test("charges that share a transaction or a block stay at their ceilings, unless they are equal", async () => {
    const { shop, look } = await unsettled(6, viaBatcher);
    const call = (nth, amount) => uptoCall(shop.payments[nth], amount);
    const [mixed] = await world.batch([call(0, 1000n), call(1, 8000n)]);
    const [equal] = await world.batch([call(2, 3000n), call(3, 3000n)]);
    const [left, right] = await world.batch([call(4, 1000n)], [call(5, 8000n)]);
    expect(await Promise.all([0, 1, 2, 3, 4, 5].map((nth) => look(nth)))).toEqual([
      ["confirmed", "0.01", mixed],
      ["confirmed", "0.01", mixed],
      ["confirmed", "0.003", equal],
      ["confirmed", "0.003", equal],
      ["confirmed", "0.01", left],
      ["confirmed", "0.01", right],
    ]);
  });

  test("a nonce that its owner invalidates has failed, unless it was used first", async () => {
    const { agent, shop, look } = await unsettled(2);
    const { transaction } = await take(shop, 1, "4000");
    const cancellation = await world.invalidate(shop.payments[0]);
    await world.invalidate(shop.payments[1]);
    expect(await look(0)).toEqual(["failed", "0.01", cancellation]);
    expect(await look(1)).toEqual(["confirmed", "0.004", transaction]);
    expect(await agent.summary()).toMatchObject({ spentToday: "0.004", heldToday: "0.00" });
  });

  test("an RPC that shows neither the transfer nor the state before an invalidation frees nothing", async () => {
    const { environment, shop, look } = await unsettled(1);
    await take(shop, 0, "4000");
    await world.invalidate(shop.payments[0]);
    const { number: head } = await getBlock(world.chain.client);
    const lagging = await through(environment, ({ method, params }) => {
      if (method === "eth_getLogs" && params[0].address === world.chain.network.usdc.address) return { result: [] };
      return method === "eth_call" && Number(params[1]) < head && { error: { message: "header not found" } };
    });
    expect(await look(0, lagging)).toEqual(HELD);
  });

  test("a charge of zero is held through its deadline, and no longer", async () => {
    const { environment, shop, look } = await unsettled(1);
    expect(await take(shop, 0, "0")).toMatchObject({ success: true, transaction: "" });
    const head = await world.chain.client.request({ method: "eth_getBlockByNumber", params: ["latest", false] });
    const at = (time) =>
      through(environment, ({ method }) =>
        method === "eth_getBlockByNumber" ? { result: { ...head, timestamp: numberToHex(time) } } : undefined,
      );
    const deadline = BigInt(shop.payments[0].payload.permit2Authorization.deadline);
    expect(await look(0, await at(deadline))).toEqual(HELD);
    expect(await look(0, await at(deadline + 1n))).toEqual(["expired", "0.01", undefined]);
  });

  test("only the owner's command gives the allowance that a payment needs, and takes it back", async () => {
    const { address, environment } = await world.newBuyer();
    const allow = async (...args) => (await command(["wallet", "allow", ...args, "--json"], environment)).json;
    const [agent, shop] = [await agentHere(environment), await world.seller()];
    expect((await agent.buy(shop)).error).toMatchObject({
      code: "insufficient_funds",
      next: expect.stringContaining("purser wallet allow AMOUNT --network base-sepolia"),
    });
    expect((await allow("1", "--yes")).error).toMatchObject({ message: expect.stringContaining("needs gas") });
    await world.giveGas(address);
    expect((await allow("1")).error.next).toContain("--yes");
    expect([(await agent.buy(shop)).error.code, shop.payments]).toEqual(["insufficient_funds", []]);

    expect(await allow("$1", "--yes")).toMatchObject({ allowance: "1.00", transaction: expect.any(String) });
    expect((await agent.buy(shop)).payment.status).toBe("confirmed");
    expect(await allow()).toEqual({ network: "base-sepolia", address, allowance: "0.99" });
    await allow("0", "--yes");
    expect((await agent.buy(shop)).error.code).toBe("insufficient_funds");
  });

  test("without an allowance, a dearer offer by EIP-3009 is paid", async () => {
    const shop = await world.seller({
      terms: { scheme: "exact", extra: world.chain.network.usdc.domain },
      challenge: (response) => {
        const accepts = [{ ...shop.offer, amount: "1", extra: EXTRAS.exact }, shop.offer];
        answer(response, {}, { status: 402, "payment-required": base64({ x402Version: 2, accepts }) });
      },
    });
    const { payment } = await (await agentHere(await world.buyer(0n))).buy(shop);
    expect(payment).toMatchObject({ status: "confirmed", amount: "0.01" });
  });
});
