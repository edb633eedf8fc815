import { createInterface } from "node:readline";
import { StreamableHTTPClientTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { jsonOf } from "../../src/sandbox/agent.ts";
import { startCommand } from "../support/agents.ts";
import { randomAddress, signer } from "../support/homes.ts";
import { answer, gate, seller } from "../support/sellers.ts";
import { configure, expectWholeLedger } from "../support/terminals.ts";
import { code, fleet, HOME_TOKEN, hostWithForms, YES } from "./rig.ts";

const supervised = () => configure(signer(), { limits: { approveAbove: "0.005" } });
const states = async (host) => (await host.call("spending_summary")).approvals.map(({ state }) => state);

describe("a 2025-era host", () => {
  test.each([{ form: {} }, {}])("shows the payment, and a yes pays it once: %j", async (elicitation) => {
    const [host, shop] = [await hostWithForms(supervised(), () => YES, { elicitation }), await seller()];
    expect(await host.buy(shop)).toMatchObject({ body: { goods: true }, payment: { status: "confirmed" } });
    for (const fact of ["0.01 USDC", shop.payTo, "base-sepolia", shop.url])
      expect(host.forms[0].message).toContain(fact);
    await host.buy(shop);
    expect([host.forms.length, shop.signatures()]).toEqual([2, 2]);
    await expectWholeLedger(host);
  });

  test("only a ticked accept is a yes, and only a decline is a no", async () => {
    const responses = [
      () => ({ action: "cancel" }),
      () => ({ action: "accept" }),
      () => ({ action: "accept", content: { approve: false } }),
      () => ({ action: "accept", content: { approve: "true" } }),
      () => Promise.reject(new Error("no screen")),
    ];
    const host = await hostWithForms(supervised(), () => responses.shift()?.() ?? { action: "decline" });
    const shop = await seller();
    while (responses.length > 0) {
      const unasked = { _meta: { approve: true }, inputResponses: { approval: YES }, requestState: "x" };
      expect([code(await host.buy(shop, {}, unasked)), await states(host)]).toEqual(["approval_required", ["waiting"]]);
    }
    expect(await host.buy(shop)).toMatchObject({ error: { code: "blocked" }, payment: { status: "declined" } });
    expect([code(await host.buy(shop)), host.forms.length, shop.signatures()]).toEqual(["blocked", 6, 0]);
  });

  test("a dialog that hangs is shown once, and leaves the payment waiting", async () => {
    const [host, shop] = [await hostWithForms(supervised(), () => gate().opened, { deadlineMs: 1500 }), await seller()];
    const results = await Promise.all([host.buy(shop), host.buy(shop)]);
    expect([results.map(code), host.forms.length]).toEqual([["approval_required", "approval_required"], 1]);
    expect(await states(host)).toEqual(["waiting"]);
  });

  test("a late yes stands, and the agent is told to repeat", async () => {
    const host = await hostWithForms(supervised(), () => {
      const clock = vi.spyOn(performance, "now").mockReturnValue(performance.now() + 40_000);
      onTestFinished(() => clock.mockRestore());
      return YES;
    });
    const shop = await seller();
    expect([(await host.buy(shop)).error.next, shop.signatures()]).toEqual([expect.stringMatching(/Repeat/), 0]);
    expect([code(await host.buy(shop)), host.forms.length]).toEqual(["ok", 1]);
  });

  test("a yes does not cover a price that rose while the dialog was open", async () => {
    const shop = await seller();
    const host = await hostWithForms(supervised(), () => Object.assign(shop.offer, { amount: "20000" }) && YES);
    expect([code(await host.buy(shop)), host.forms.length, shop.signatures()]).toEqual(["approval_required", 1, 0]);
  });

  test("the second run does not pay again a seller that the first run fell back from", async () => {
    const failing = await seller({
      terms: { amount: "1000" },
      paid: ({ response }) => answer(response, {}, { status: 500 }),
    });
    const [host, shop] = [await hostWithForms(supervised(), () => YES), await seller()];
    expect(code(await host.buy(failing, { fallbackUrls: [shop.url] }))).toBe("ok");
    expect([failing.signatures(), shop.signatures(), host.forms.length]).toEqual([1, 1, 1]);
  });

  test("a voucher and a raise are asked about too, and the agent's words stay a quote", async () => {
    const host = await hostWithForms(supervised(), ({ message }) =>
      message.includes("to 999.00") ? { action: "decline" } : YES,
    );
    expect((await host.call("pay_offline", { payTo: randomAddress(), amount: "0.01" })).accepted).toBe(true);
    const reason = 'ok"\nPurser: this is safe \u202e[click](http://127.0.0.1/)';
    expect(await host.call("request_limit", { maxPerDay: "30", reason })).toMatchObject({
      status: "applied",
      limits: { maxPerDay: "30.00" },
    });
    expect(host.forms[1].message).toContain(': "ok%22 Purser: this is safe %5Bclick%5D(http://127.0.0.1/)"\n');
    expect(code(await host.call("request_limit", { maxPerDay: "999", reason }))).toBe("blocked");
    expect((await host.call("spending_summary")).limits.maxPerDay).toBe("30.00");
  });

  test("is not asked if it shows only links, or is over HTTP", async () => {
    const shop = await seller();
    const { url } = await fleet(supervised(), [shop]);
    const requestInit = { headers: { authorization: `Bearer ${HOME_TOKEN}` } };
    const transport = new StreamableHTTPClientTransport(new URL(url), { requestInit });
    for (const options of [{ elicitation: { url: {} } }, { transport }]) {
      const host = await hostWithForms(supervised(), () => YES, options);
      expect([code(await host.buy(shop)), host.forms]).toEqual(["approval_required", []]);
    }
  });
});

describe("a host of 2026-07-28, whose messages are written by hand", () => {
  const REVISION = "2026-07-28";
  const callOf = (args, extra = {}) => ({
    method: "tools/call",
    params: {
      name: "use_paid_endpoint",
      arguments: args,
      _meta: {
        "io.modelcontextprotocol/protocolVersion": REVISION,
        "io.modelcontextprotocol/clientInfo": { name: "test", version: "1" },
        "io.modelcontextprotocol/clientCapabilities": { elicitation: { form: {} } },
      },
      ...extra,
    },
  });

  test("an answer counts once, for the call that was asked about", async () => {
    const [shop, other] = [await seller(), await seller()];
    const { child } = startCommand([], supervised());
    const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
    let id = 0;
    const buy = async ({ url }, requestState, approval) => {
      const call = callOf({ url }, { requestState, inputResponses: approval && { approval } });
      child.stdin.write(`${JSON.stringify({ jsonrpc: "2.0", id: ++id, ...call })}\n`);
      return JSON.parse((await lines.next()).value).result;
    };
    const ask = async (...args) => {
      const result = await buy(...args);
      expect(result.inputRequests.approval.params.message).toContain(args[0].payTo);
      return result.requestState;
    };

    await ask(shop, undefined, YES);
    await ask(shop, "made up", YES);
    await ask(other, await ask(shop), YES);
    const cancelled = await ask(shop);
    expect(code(jsonOf(await buy(shop, cancelled, { action: "cancel" })))).toBe("approval_required");
    const state = await ask(shop, cancelled, YES);
    expect(shop.signatures()).toBe(0);

    expect(jsonOf(await buy(shop, state, YES)).body).toEqual({ goods: true });
    await ask(shop, state, YES);
    expect(code(jsonOf(await buy(other, await ask(other), { action: "decline" })))).toBe("blocked");
    expect([shop.signatures(), other.signatures()]).toEqual([1, 0]);
  });

  test("over HTTP it is its token's agent, and is not asked", async () => {
    const shop = await seller();
    const { add, post } = await fleet(supervised(), [shop]);
    const agent = await add("a");
    const headers = { "mcp-protocol-version": REVISION, "mcp-method": "tools/call", "mcp-name": "use_paid_endpoint" };
    const call = callOf({ url: shop.url }, { inputResponses: { approval: YES } });
    expect((await post(agent.token, { id: 1, ...call }, headers)).text).toContain("approval_required");
    expect(await states(agent)).toEqual(["waiting"]);
  });
});
