import { randomBytes } from "node:crypto";
import { join } from "node:path";
import { nativeToScVal, xdr } from "@stellar/stellar-sdk/base";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { DAY, HOUR } from "../../src/core/clock.ts";
import { auditChain } from "../../src/purchase/chain-audit/audit-chain.ts";
import { movePayment } from "../../src/spending/ledger.ts";
import { agentHere, command } from "../support/agents.ts";
import { DEAD_URL, emptyHome, tempFolder } from "../support/homes.ts";
import { evmWorld, ownSandbox } from "../support/sandbox.ts";
import { answer, base64, rpcProxy } from "../support/sellers.ts";
import { NO_LITESVM, solanaWorld } from "../support/solana.ts";
import { stellarWorld } from "../support/stellar.ts";

const keep = ({ demand }) => demand("invalid_payment");
const claim = (response, transaction) =>
  answer(response, "goods", { "payment-response": base64({ success: true, transaction }) });

function shared(start) {
  const world = {};
  beforeAll(async () => {
    Object.assign(world, await start());
  });
  afterAll(() => world.stop());
  return world;
}

async function audit(environment, options) {
  const { purser } = await agentHere(environment);
  return (await auditChain(purser.context().value, { pausesMs: [], ...options })).value.networks[0];
}

/** The same key, with books of its own. */
async function elsewhere({ PURSER_HOME, ...environment }) {
  const { purser } = await agentHere({ ...environment, PURSER_HOME });
  const { evm } = (await purser.context().value.wallet.exportKeys()).value;
  return agentHere({
    ...environment,
    PURSER_HOME: join(tempFolder(), "home"),
    ...(evm && { EVM_PRIVATE_KEY: evm, NETWORK: "base-sepolia" }),
  });
}

const behind = async (world, environment, meddle) => ({
  ...environment,
  [world.rpc.variable]: (await rpcProxy(world.rpc.url, meddle)).url,
});

function auditsTheBooks(world) {
  test("each outflow is paired with its own payment, however alike they all are", async () => {
    const environment = await world.buyer();
    const [agent, thief] = [await agentHere(environment), await elsewhere(environment)];
    const conduct = {};
    const shop = await world.seller({ paid: (sale) => conduct.now(sale) });
    const buy = async (now, buyer = agent) => {
      conduct.now = now;
      return (await buyer.buy(shop, { idempotencyKey: randomBytes(4).toString("hex") })).payment;
    };
    const settled = async () => (await shop.settle(shop.payments.at(-1))).receipt.transaction;

    const honest = await buy(({ deliver }) => deliver());
    await buy(({ settle, response }) => settle().then(() => claim(response, honest.transaction)));
    await buy(keep);
    await buy(keep);
    await settled();
    expect(await audit(environment)).toMatchObject({
      result: "clean",
      outflows: 3,
      matched: 3,
      stillOpen: 1,
      misnamed: 1,
    });

    const lie = await buy(({ response }) => claim(response, honest.transaction));
    const written = await buy(keep);
    const moved = await settled();
    await agent.purser.store.write((tx) => movePayment(tx, written.id, { status: "expired" }, Date.now()));
    const stolen = await buy(({ deliver }) => deliver(), thief);
    await world.outlive();

    const { result, findings } = await audit(environment);
    const common = { amount: "0.01", recipient: shop.payTo };
    expect([result, findings]).toEqual([
      "mismatch",
      [
        { ...common, kind: "moved", payment: written.id, status: "expired", transaction: moved },
        { ...common, kind: "missing", payment: lie.id, status: "confirmed", transaction: honest.transaction },
        { ...common, kind: "foreign", transaction: stolen.transaction },
      ],
    ]);
  });

  test("a network that is down, or is another, is not checked", async () => {
    const environment = await world.buyer();
    for (const unread of [
      { ...environment, [world.rpc.variable]: DEAD_URL },
      await behind(world, environment, world.rpc.wrongChain),
    ]) {
      const { result, covered, gaps } = await audit(unread);
      expect([result, covered, gaps]).toEqual([
        "not_checked",
        undefined,
        [expect.stringContaining(world.rpc.variable)],
      ]);
    }
  });
}

describe("on EVM", () => {
  const world = shared(evmWorld);

  test("the command exits 1 for an outflow that Purser did not make, names it, and changes nothing", async () => {
    const [environment, shop] = [await world.buyer(), await world.seller()];
    await (await agentHere(environment)).buy(shop);
    const before = await command(["audit", "--chain", "--json"], environment);
    expect(before).toMatchObject({
      code: 0,
      json: { ok: true, chain: { networks: [{ result: "clean", matched: 1 }] } },
    });

    const { transaction } = (await (await elsewhere(environment)).buy(shop)).payment;
    const { code, stdout } = await command(["audit", "--chain", "--since", "2h"], environment);
    expect(code).toBe(1);
    expect(stdout).toContain(`did not make: 0.01 USDC to ${shop.payTo}, transaction ${transaction}`);
    expect(stdout).toContain(`Head: ${before.json.head}`);
  });

  test("a false receipt shows at once, and so does one that takes another payment's transaction", async () => {
    const environment = await world.buyer();
    const agent = await agentHere(environment);
    const first = {};
    const paid = async ({ nth, response, settle, demand }) => {
      if (nth > 1) return claim(response, first.transaction);
      Object.assign(first, (await settle()).receipt);
      demand("invalid_payment");
    };
    const shop = await world.seller({ paid });
    await agent.buy(shop, { idempotencyKey: "settled" });
    const { id } = (await agent.buy(shop, { idempotencyKey: "claimed" })).payment;
    expect((await audit(environment)).findings).toMatchObject([{ kind: "missing", payment: id }]);
  });

  test("an outflow that an open payment may be is neither clean nor a stranger's", async () => {
    const [environment, shop] = [await world.buyer(), await world.seller({ paid: keep })];
    const { id } = (await (await agentHere(environment)).buy(shop)).payment;
    await shop.settle(shop.payments[0]);
    const mute = await behind(
      world,
      environment,
      ({ method }) => method === "eth_call" && { error: { message: "no" } },
    );
    expect(await audit(mute)).toMatchObject({ result: "not_checked", findings: [{ kind: "undecided", payment: id }] });
  });

  test("small ranges are all read, a span starts where it says, and one that breaks off says where", async () => {
    const own = await ownSandbox();
    const rpc = { variable: world.rpc.variable, url: own.chain.rpcUrl };
    const [environment, shop] = [await own.buyer(), await own.seller({ terms: { maxTimeoutSeconds: 900 } })];
    const thief = await elsewhere(environment);
    await thief.buy(shop);
    await own.passTime(300, 25);
    await thief.buy(shop);
    await own.passTime(0, 12);
    await own.passTime(60);
    const narrow = (most) => {
      let served = 0;
      return behind({ rpc }, environment, ({ method, params: [filter] }) => {
        const refused = method === "eth_getLogs" && (filter.toBlock - filter.fromBlock >= 10 || ++served > most);
        return refused && { error: { message: "range too large" } };
      });
    };
    expect(await audit(await narrow(99))).toMatchObject({ findingCount: 2, gaps: [] });
    const partial = await audit(await narrow(1));
    expect(partial).toMatchObject({
      result: "not_checked",
      findingCount: 0,
      gaps: [expect.stringContaining("too large")],
    });
    expect(Date.parse(partial.covered.from)).toBeGreaterThan(Date.now());

    const later = await agentHere(environment, { clock: () => Date.now() + 300_000 });
    const { networks } = (await auditChain(later.purser.context().value, { since: Date.now() + 100_000 })).value;
    expect(networks).toMatchObject([{ findingCount: 1, gaps: [] }]);
  });

  test("an RPC that is far behind is not called clean, and the default span has a bound", async () => {
    const { purser } = await agentHere(await world.buyer(), { clock: () => Date.now() + 40 * DAY });
    expect((await auditChain(purser.context().value)).value).toMatchObject({
      ok: false,
      bounded: true,
      networks: [{ result: "not_checked", gaps: [expect.stringContaining("newest block")] }],
    });
  });

  // Last, since it moves the chain's clock.
  auditsTheBooks(world);
});

describe("on Stellar", () => {
  const world = shared(stellarWorld);
  auditsTheBooks(world);

  test("a span longer than the RPC's memory is not checked", async () => {
    const { result, covered } = await audit(world.buyer(), { since: Date.now() - 9 * DAY });
    expect([result, Math.round((Date.parse(covered.until) - Date.parse(covered.from)) / DAY)]).toEqual([
      "not_checked",
      7,
    ]);
    expect((await audit(world.buyer(), { since: Date.now() - 6 * DAY })).result).toBe("clean");
  });

  test("a burn, and a payment with a memo, are outflows", async () => {
    const { address, environment } = world.wallet();
    const { address: to } = world.newAccount();
    const event = (name, parties, value) => ({
      ledger: world.ledger.height,
      ledgerClosedAt: new Date().toISOString(),
      txHash: "a".repeat(64),
      topic: [xdr.ScVal.scvSymbol(name), ...parties.map((party) => nativeToScVal(party, { type: "address" }))].map(
        (part) => part.toXdr("base64"),
      ),
      value: nativeToScVal(value).toXdr("base64"),
    });
    const events = [
      event("burn", [address], 5n),
      event("transfer", [address, to], { amount: 7n, to_muxed_id: "memo" }),
    ];
    const result = { latestLedger: world.ledger.height, events };
    const rpc = await behind(world, environment, ({ method }) => method === "getEvents" && { result });
    expect((await audit(rpc, { since: Date.now() - HOUR })).findings).toMatchObject([
      { kind: "foreign", amount: "0.0000005", recipient: undefined },
      { kind: "foreign", amount: "0.0000007", recipient: to },
    ]);
  });
});

describe.skipIf(NO_LITESVM)("on Solana", () => {
  const world = shared(solanaWorld);
  auditsTheBooks(world);

  test("a node that has dropped its history is not checked", async () => {
    const replies = {
      getFirstAvailableBlock: { result: 9 },
      getBlockTime: { result: Math.floor(Date.now() / 1000) - 60 },
    };
    const pruned = await behind(world, await world.buyer(), ({ method }) => replies[method]);
    expect(await audit(pruned)).toMatchObject({ result: "not_checked", gaps: ["The RPC keeps no older history."] });
  });
});

test("what cannot be audited is refused", async () => {
  const { purser } = await agentHere(emptyHome());
  const code = async (since) => (await auditChain(purser.context().value, { since })).error.code;
  expect([await code(), await code(Date.now() + DAY), await code(0)]).toEqual([
    "no_wallet",
    "invalid_input",
    "invalid_input",
  ]);
});
