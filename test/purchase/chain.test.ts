import { encodeFunctionData, parseAbi } from "viem";
import { generatePrivateKey, privateKeyToAccount } from "viem/accounts";
import { describe, expect, test } from "vitest";
import { MINUTE } from "../../src/core/clock.ts";
import { usdc } from "../../src/core/money.ts";
import { transact } from "../../src/sandbox/chain-client.ts";
import { agentHere } from "../support/agents.ts";
import { DEAD_URL } from "../support/homes.ts";
import { ownSandbox, sharedSandbox } from "../support/sandbox.ts";
import { answer, rpcProxy, server } from "../support/sellers.ts";

const world = sharedSandbox();
const keep = ({ demand }) => demand("invalid_payment");
const settleAndDrop = ({ settle, response }) => settle().then(() => response.destroy());
const viaRpc = (environment, url) => ({ ...environment, PURSER_RPC_URL_BASE_SEPOLIA: url });
const lookUp = (agent, { id }) => agent.call("get_payment", { id });

describe("the chain decides an unknown payment", () => {
  test("an answer with no receipt is unknown until the chain shows its transaction", async () => {
    const shop = await world.seller({ paid: ({ settle, response }) => settle().then(() => answer(response, "goods")) });
    const agent = await agentHere(await world.buyer());
    const { payment, body } = await agent.buy(shop);
    expect([body, payment.status]).toEqual(["goods", "unknown"]);
    const { transaction } = (await shop.settle(shop.payments[0])).receipt;
    expect((await lookUp(agent, payment)).payment).toMatchObject({ status: "confirmed", transaction, reason: "chain" });
    expect(await agent.summary()).toMatchObject({ spentToday: "0.01", heldToday: "0.00" });
  });

  test("a refusal frees nothing, whatever the local clock says: the seller can still settle", async () => {
    let now = Date.now();
    const [agent, shop] = [
      await agentHere(await world.buyer(), { clock: () => now }),
      await world.seller({ paid: keep }),
    ];
    const { payment } = await agent.buy(shop);
    now += 60 * MINUTE;
    expect((await lookUp(agent, payment)).payment.status).toBe("unknown");
    await shop.settle(shop.payments[0]);
    expect((await lookUp(agent, payment)).payment.status).toBe("confirmed");
  });

  test("unused past its end it is expired: the hold is freed, its key is closed, and buying anew is right", async () => {
    const own = await ownSandbox();
    const agent = await agentHere({ ...(await own.buyer()), MAX_PER_DAY: "0.01" });
    const shop = await own.seller({ paid: keep });
    const { payment } = await agent.buy(shop, { idempotencyKey: "k" });
    expect((await agent.buy(shop, { idempotencyKey: "other" })).error.code).toBe("over_daily_limit");

    await own.passTime(61);
    expect((await lookUp(agent, payment)).payment.status).toBe("expired");
    expect((await shop.settle(shop.payments[0])).receipt.success).toBe(false);
    expect(await agent.summary()).toMatchObject({ spentToday: "0.00", heldToday: "0.00", byService: [] });
    expect([(await agent.buy(shop, { idempotencyKey: "k" })).error.code, shop.signatures()]).toEqual([
      "payment_closed",
      1,
    ]);
    await agent.buy(shop);
    expect(shop.signatures()).toBe(2);
  });

  test.each([
    ["in its life", false],
    ["long after its end", true],
  ])("cancelled on the chain %s it is failed, not confirmed", async (_when, late) => {
    const own = late ? await ownSandbox() : world;
    const key = generatePrivateKey();
    const owner = privateKeyToAccount(key);
    await own.chain.mint(owner.address, usdc(1_000_000n));
    const [agent, shop] = [
      await agentHere({ ...(await own.buyer()), EVM_PRIVATE_KEY: key }),
      await own.seller({ paid: keep }),
    ];
    const { payment } = await agent.buy(shop);

    if (late) await own.passTime(3600, 200);

    const { nonce } = shop.payments[0].payload.authorization;
    const { usdc: token, chainId } = own.chain.network;
    const signature = await owner.signTypedData({
      domain: { ...token.domain, chainId, verifyingContract: token.address },
      types: {
        CancelAuthorization: [
          { name: "authorizer", type: "address" },
          { name: "nonce", type: "bytes32" },
        ],
      },
      primaryType: "CancelAuthorization",
      message: { authorizer: owner.address, nonce },
    });
    const abi = parseAbi(["function cancelAuthorization(address, bytes32, bytes)"]);
    await transact(
      own.chain.client,
      token.address,
      encodeFunctionData({ abi, args: [owner.address, nonce, signature] }),
    );

    expect((await lookUp(agent, payment)).payment.status).toBe("failed");
    expect((await agent.summary()).spentToday).toBe("0.00");
  });

  test("its transaction is found long after, through an RPC that caps log ranges", async () => {
    const own = await ownSandbox();
    const rpc = await rpcProxy(own.chain.rpcUrl, ({ method, params }) =>
      method === "eth_getLogs" && params[0].toBlock - params[0].fromBlock >= 10
        ? { error: { code: -32600, message: "range too large" } }
        : undefined,
    );
    const [agent, shop] = [
      await agentHere(viaRpc(await own.buyer(), rpc.url)),
      await own.seller({ paid: settleAndDrop }),
    ];
    const { payment } = await agent.buy(shop);
    await own.passTime(0, 100);
    await own.passTime(86_400, 1600);
    const { transaction } = (await shop.settle(shop.payments[0])).receipt;
    expect((await lookUp(agent, payment)).payment).toMatchObject({ status: "confirmed", transaction });
  });

  test("an RPC in trouble is never evidence, and its URL's secret is not shown", async () => {
    const own = await ownSandbox();
    const environment = await own.buyer();
    const buyer = await agentHere(environment);
    const unused = (await buyer.buy(await own.seller({ paid: keep }))).payment;
    const used = (await buyer.buy(await own.seller({ paid: settleAndDrop }))).payment;
    await own.passTime(3600);

    const answering = (method, reply) =>
      rpcProxy(own.chain.rpcUrl, (call) => (call.method === method ? reply : undefined));
    const troubles = [
      [{ url: DEAD_URL }, unused],
      [await server((_request, response) => answer(response, "slow down", { status: 429 })), unused],
      [await answering("eth_chainId", { result: "0x1" }), unused],
      [await answering("eth_call", { result: "0x" }), unused],
      [await answering("eth_call", { error: { code: -32000, message: "bad key my-api-secret" } }), unused],
      [await answering("eth_getBlockByNumber", { result: null }), unused],
      [await answering("eth_getLogs", { result: [] }), used],
    ];
    for (const [rpc, payment] of troubles) {
      const result = await lookUp(await agentHere(viaRpc(environment, `${rpc.url}/my-api-secret`)), payment);
      expect(result.payment.status).toBe("unknown");
      expect(JSON.stringify(result)).not.toContain("my-api-secret");
    }
    expect([(await lookUp(buyer, unused)).payment.status, (await lookUp(buyer, used)).payment.status]).toEqual([
      "expired",
      "confirmed",
    ]);
  });
});

describe("funds", () => {
  test("an empty wallet signs nothing, and pays as soon as it is funded", async () => {
    const { address, environment } = await world.newBuyer(usdc(0n));
    const [agent, shop] = [await agentHere(environment), await world.seller()];
    expect((await agent.buy(shop)).error).toMatchObject({
      code: "insufficient_funds",
      next: expect.stringContaining(address),
    });
    expect(shop.signatures()).toBe(0);

    await world.chain.mint(address, usdc(20_000n));
    const results = [await agent.buy(shop), await agent.buy(shop), await agent.buy(shop)];
    expect(results.map((result) => result.error?.code ?? result.status)).toEqual([200, 200, "insufficient_funds"]);
    expect(shop.signatures()).toBe(2);
  });

  test("after the first payment there is no RPC call on the way", async () => {
    const rpc = await rpcProxy(world.chain.rpcUrl);
    const [agent, shop] = [await agentHere(viaRpc(await world.buyer(), rpc.url)), await world.seller()];
    await agent.buy(shop);
    const before = rpc.requests.length;
    for (let n = 0; n < 5; n++) await agent.buy(shop);
    expect([rpc.requests.length, await world.balance(shop.payTo)]).toEqual([before, "0.06"]);
  });

  test("an RPC that is dead or never answers does not stop a payment", async () => {
    for (const url of [DEAD_URL, (await server(() => {})).url]) {
      const agent = await agentHere(viaRpc(await world.buyer(), url));
      expect((await agent.buy(await world.seller())).payment.status).toBe("confirmed");
    }
  });

  test("check_balance gives the chain's figure, or the last known one with its age, or none", async () => {
    const { address, environment } = await world.newBuyer();
    const offline = await agentHere({ ...environment, PURSER_OFFLINE: "1" }, { clock: () => Date.now() + 5 * MINUTE });
    expect(await offline.call("check_balance")).toMatchObject({ address, balance: null, online: false });

    const account = { address, balance: "100.00", network: "base-sepolia", online: true };
    expect(await (await agentHere(environment)).call("check_balance")).toMatchObject({
      ...account,
      mode: "EVM_ONLY",
      accounts: [account],
    });
    const later = await offline.call("check_balance");
    expect(later).toMatchObject({ balance: "100.00", online: false });
    expect(later.ageSeconds).toBeGreaterThanOrEqual(300);
  });
});
