import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { InMemoryTransport } from "@modelcontextprotocol/sdk/inMemory.js";
import { expect, onTestFinished, test, vi } from "vitest";
import { jsonOf } from "../../src/sandbox/agent.ts";
import { readAccess } from "../../src/server/access.ts";
import { MAX_CALLS_AT_ONCE } from "../../src/server/call-gate.ts";
import { Door, REQUESTS_PER_WINDOW, WRONG_TOKENS_PER_WINDOW } from "../../src/server/door.ts";
import { serverFactory } from "../../src/server/mcp-server.ts";
import { addAgent, changeAgent, readAgentName, revokeAgent, rotateAgent } from "../../src/spending/agents.ts";
import { answerApproval } from "../../src/spending/approvals/answer.ts";
import { agentHere, agentOverHttp, command } from "../support/agents.ts";
import { emptyHome, randomAddress, signer } from "../support/homes.ts";
import { answer, atFirst, base64, gate, seller, server } from "../support/sellers.ts";
import { configure, expectWholeLedger, OFFLINE, takeCard } from "../support/terminals.ts";
import { code, fleet, HOME_TOKEN, purserIn } from "./rig.ts";

const UNKNOWN_TOKEN = `purser_agent_${"0".repeat(64)}`;

test("the owner's commands bite at once in a running server, and no token is stored", async () => {
  const [shop, environment] = [await seller(), configure(signer(), { limits: { approveAbove: "0.005" } })];
  const { purser, url, post } = await fleet(environment, [shop]);
  const owner = async (...args) => (await command(["agents", ...args, "--json"], environment)).json;

  const added = await owner("add", " Scout ", "--per-day", "$50");
  expect(added).toMatchObject({ name: "scout", limits: { perDay: "50.00" }, warnings: [expect.stringMatching(/20/)] });
  const { payment } = await (await agentOverHttp(url, added.token)).buy(shop);
  const rows = await purser.store.read((db) =>
    Promise.all(["agents", "notices"].map((table) => db.selectFrom(table).selectAll().execute())),
  );
  expect(JSON.stringify(rows)).not.toContain(added.token.slice(-64));

  const rotated = await owner("rotate", "SCOUT");
  expect([(await post(added.token)).status, (await post(rotated.token)).status]).toEqual([401, 200]);
  await owner("revoke", "scout");
  expect((await post(rotated.token)).status).toBe(401);
  expect(code(await purser.store.write((tx) => answerApproval(tx, payment.id, true, Date.now())))).toBe(
    "payment_closed",
  );

  const { token } = await owner("restore", "scout");
  await owner("set", "scout", "--per-day", "None", "--per-call", "0.02");
  expect((await (await agentOverHttp(url, token)).summary()).limits).toMatchObject({
    maxPerCall: "0.02",
    maxPerDay: "20.00",
  });
  expect((await owner()).agents.map(({ name, limits }) => [name, limits])).toEqual([
    ["default", {}],
    ["scout", { perCall: "0.02" }],
  ]);
  expect(code(readAccess({ PURSER_TOKEN: token }, purser.home))).toBe("bad_config");
});

test("names are plain, none is made twice, and the owner can undo what the default agent lowered", async () => {
  const agent = await agentHere(signer());
  const owner = async (change, ...args) => code(await agent.purser.store.write((tx) => change(tx, ...args, 1)));
  for (const name of ["", "a b", "-a", "é", "a".repeat(33)]) expect(code(readAgentName(name))).toBe("invalid_input");
  for (const name of ["default", "owner"]) expect(await owner(addAgent, name, {})).toBe("invalid_input");
  expect([await owner(addAgent, "a", {}), await owner(addAgent, "a", {})]).toEqual(["ok", "invalid_input"]);
  expect([await owner(revokeAgent, "a"), await owner(revokeAgent, "a")]).toEqual(["ok", "ok"]);
  expect([await owner(rotateAgent, "a"), await owner(addAgent, "a", {})]).toEqual(["invalid_input", "invalid_input"]);
  expect([await owner(revokeAgent, "default"), await owner(changeAgent, "b", {})]).toEqual([
    "invalid_input",
    "not_found",
  ]);

  await agent.call("request_limit", { maxPerDay: "1", reason: "less" });
  await owner(changeAgent, "default", { perDay: null });
  expect((await agent.summary()).limits.maxPerDay).toBe("20.00");
});

test("parallel calls pass neither an agent's cap nor the wallet's, even after a raise", async () => {
  const shop = await seller();
  const { purser, add } = await fleet(signer({ MAX_PER_DAY: "0.08" }), [shop]);
  const [a, b] = [await add("a", { perDay: "0.03" }), await add("b", { perDay: "0.04" })];
  const rush = (agent) => Promise.all(Array.from({ length: 8 }, () => agent.buy(shop)));
  const paid = (results) => results.filter((result) => !result.error).length;
  expect((await Promise.all([rush(a), rush(b)])).map(paid)).toEqual([3, 4]);

  for (const agent of [a, b]) {
    const { id } = await agent.call("request_limit", { maxPerDay: "100", maxPerCall: "5", reason: "more" });
    await purser.store.write((tx) => answerApproval(tx, id, true, Date.now()));
  }
  const after = (await Promise.all([rush(a), rush(b)])).flat();
  expect([paid(after), shop.signatures()]).toEqual([1, 8]);
  expect(new Set(after.filter(({ error }) => error).map(({ rule }) => rule))).toEqual(new Set(["limits.perDay"]));
  expect((await a.summary()).limits).toMatchObject({ maxPerCall: "0.10", maxPerDay: "0.08" });
  await expectWholeLedger({ purser });
});

test("keys, retries, payments and answers are each agent's own", async () => {
  const transaction = `0x${"ab".repeat(32)}`;
  const batching = await seller({
    paid: ({ response, nth, payment }) =>
      answer(
        response,
        { nth },
        { "payment-response": base64({ success: true, transaction, network: payment.accepted.network }) },
      ),
  });
  const flaky = await seller({ paid: atFirst(({ response }) => response.destroy()) });
  const free = await server((_request, response) => answer(response, "long ".repeat(40_000)));
  const { url, add } = await fleet(signer(), [batching, flaky, free]);
  const [a, b, home] = [await add("a"), await add("b"), await agentOverHttp(url, HOME_TOKEN)];

  const first = await a.buy(batching, { idempotencyKey: "k" });
  const { answerId } = await a.buy(free);
  for (const id of [first.payment.id, "k", transaction, answerId]) {
    const seen = await Promise.all([a, b, home].map((agent) => agent.call("get_payment", { id })));
    expect(seen.map(code)).toEqual(["ok", "not_found", "not_found"]);
  }
  expect(await b.summary()).toMatchObject({ agent: "b", spentToday: "0.00", recentPayments: [], byService: [] });
  expect((await b.buy(batching, { idempotencyKey: "k" })).body).toEqual({ nth: 2 });
  expect((await a.call("get_payment", { id: transaction })).body).toEqual({ nth: 1 });

  const lost = await a.buy(flaky);
  expect((await b.buy(flaky)).payment.id).not.toBe(lost.payment.id);
  expect((await a.buy(flaky)).payment.id).toBe(lost.payment.id);
});

test("the queue, the cards and a sync show an agent only its own, and the owner everything", async () => {
  const environment = signer(OFFLINE);
  const { purser, url, add } = await fleet(environment);
  const [a, b, home] = [await add("a"), await add("b"), await agentOverHttp(url, HOME_TOKEN)];
  await takeCard(a, { transactionId: "secret-sale" });
  const { address } = await a.call("check_balance");
  const { voucher } = await (await agentHere(signer(OFFLINE))).call("pay_offline", { payTo: address, amount: "0.01" });
  expect(code(await a.call("accept_offline", { voucher, transactionId: "secret-voucher" }))).toBe("ok");
  await a.call("pay_offline", { payTo: randomAddress(), amount: "0.01", transactionId: "secret-debt" });

  for (const other of [b, home]) {
    const seen = [
      await other.summary(),
      await other.call("sync_queue"),
      await other.call("accept_offline", { voucher }),
    ];
    expect(seen).toMatchObject([
      { queue: { depth: 0, oldest: null } },
      { remaining: 0, errors: [] },
      { error: { code: "replay" } },
    ]);
    expect(JSON.stringify(seen)).not.toMatch(/secret|pay_[0-9a-f]{32}/);
  }
  expect((await b.summary()).cards).toEqual([]);

  // The hub would refuse it at sync.
  const clash = await takeCard(b, { transactionId: "secret-sale", cardToken: "tok_other" });
  expect([code(clash), clash.accepted]).toEqual(["idempotency_conflict", false]);
  await takeCard(b, { transactionId: "mine", cardToken: "tok_other", amount: "2.50" });
  expect(await b.summary()).toMatchObject({
    queue: { depth: 1, oldest: { transactionId: "mine" } },
    cards: [{ currency: "GBP", takenToday: "2.50", pending: "2.50", pendingCount: 1 }],
  });
  expect(await b.call("sync_queue")).toMatchObject({ remaining: 1, errors: [{ transactionId: "mine" }] });
  expect((await command(["status", "--json"], environment)).json).toMatchObject({
    queue: { depth: 4, oldest: { transactionId: "secret-sale" } },
    cards: [{ takenToday: "12.50" }],
  });
  await expectWholeLedger({ purser });
});

test("one agent cannot cancel another's call", async () => {
  const [asked, release] = [gate(), gate()];
  const shop = await seller({
    challenge: async (_response, _request, demand) => {
      asked.open();
      await release.opened;
      demand();
    },
  });
  const { add, post } = await fleet(signer(), [shop]);
  const [a, b] = [await add("a"), await add("b")];
  const session = { "mcp-session-id": "the-same" };
  const params = { name: "use_paid_endpoint", arguments: { url: shop.url } };
  const buying = post(a.token, { id: 7, method: "tools/call", params }, session);
  await asked.opened;
  expect((await post(b.token, { method: "notifications/cancelled", params: { requestId: 7 } }, session)).status).toBe(
    202,
  );
  release.open();
  expect((await buying).text).toContain("goods");
});

test("an agent that fills its call gate leaves another's open", async () => {
  const createServer = serverFactory(purserIn(emptyHome(), false));
  const [a, b] = await Promise.all(
    ["a", "b"].map(async (agent) => {
      const [near, far] = InMemoryTransport.createLinkedPair();
      await createServer({ agent, client: "" }).connect(far);
      const client = new Client({ name: "test", version: "1" });
      await client.connect(near);
      onTestFinished(() => client.close());
      return async () => code(jsonOf(await client.callTool({ name: "get_payment", arguments: { id: "none" } })));
    }),
  );
  const codes = await Promise.all([...Array.from({ length: MAX_CALLS_AT_ONCE + 1 }, a), b()]);
  expect(codes.slice(-2)).toEqual(["rate_limited", "not_found"]);
});

test("an offline payment that the call gate turns away says that it was not accepted", async () => {
  const agent = await agentHere(emptyHome());
  const filling = Array.from({ length: MAX_CALLS_AT_ONCE }, () => agent.call("get_payment", { id: "none" }));
  const [refused] = await Promise.all([agent.call("pay_offline", { cardToken: "tok-1", amount: 1 }), ...filling]);
  expect(refused).toMatchObject({ error: { code: "rate_limited" }, accepted: false, requireOnline: false });
});

test("each agent has a rate of its own, and wrong tokens lock out no right one", async () => {
  const { purser, add, post } = await fleet(emptyHome());
  const { token } = await add("a");
  const now = vi.spyOn(performance, "now").mockReturnValue(performance.now());
  onTestFinished(() => now.mockRestore());

  const door = new Door(purser.store, HOME_TOKEN);
  const knock = (given) => door.admit(`Bearer ${given}`, "here");
  for (let sent = 1; sent < REQUESTS_PER_WINDOW; sent++) await knock(token);
  expect([await knock(token), await knock(token), await knock(HOME_TOKEN)]).toMatchObject([
    { agent: "a" },
    { status: 429, headers: { "retry-after": expect.stringMatching(/^1[01]$/) } },
    { agent: "default" },
  ]);

  for (let sent = 0; sent < WRONG_TOKENS_PER_WINDOW; sent++) expect((await post(UNKNOWN_TOKEN)).status).toBe(401);
  const refused = await post("wrong");
  expect([refused.status, refused.headers.has("retry-after"), (await post(token)).status]).toEqual([429, true, 200]);
  now.mockReturnValue(performance.now() + 10_001);
  expect(await knock(token)).toEqual({ agent: "a" });
});

test("a database that cannot be read is 503, and no agent", async () => {
  const environment = emptyHome();
  mkdirSync(environment.PURSER_HOME);
  writeFileSync(join(environment.PURSER_HOME, "purser.db"), "not a database ".repeat(100));
  const { post } = await fleet(environment);
  expect([(await post(UNKNOWN_TOKEN)).status, (await post("malformed")).status]).toEqual([503, 401]);
});
