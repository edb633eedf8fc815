import { describe, expect, test } from "vitest";
import { Reply } from "../../src/purchase/reply.ts";
import { callTool } from "../../src/tools/call-tool.ts";
import { payOffline } from "../../src/tools/pay-offline.ts";
import { agentHere } from "../support/agents.ts";
import { signer } from "../support/homes.ts";
import { seller } from "../support/sellers.ts";
import { OFFLINE } from "../support/terminals.ts";

const SELLERS = {
  answers: {},
  "drops the answer": { paid: ({ response }) => response.destroy() },
};

describe.each(Object.keys(SELLERS))("a deferred call with no transactionId, to a seller that %s", (kind) => {
  test.each([
    ["reply, sync, cancel", "a retry"],
    ["reply, cancel, sync", "a retry"],
    ["sync, reply, cancel", "a retry"],
    ["sync, cancel", "a retry"],
    ["cancel, sync", "a retry"],
    ["reply, sync", "new"],
    ["sync, reply", "new"],
    ["cancel, sync, repeat", "new"],
  ])("after %s, the same call is %s", async (order, expected) => {
    const [environment, shop, reply] = [signer(), await seller(SELLERS[kind]), new Reply()];
    const [offline, online] = [await agentHere({ ...environment, ...OFFLINE }), await agentHere(environment)];
    const args = { url: shop.url, amount: "0.05" };
    const caller = { leaving: new AbortController().signal, progress: () => {}, afterReply: reply.after };
    const first = await callTool(offline.purser, payOffline, args, caller, "default");
    const steps = {
      reply: () => reply.settle(true),
      cancel: () => reply.settle(false),
      sync: () => online.call("sync_queue"),
      repeat: () => offline.call("pay_offline", args),
    };
    for (const step of order.split(", ")) await steps[step]();
    expect(shop.signatures()).toBe(1);

    const { payment } = await steps.repeat();
    expect(payment.id === first.value.payment.id ? "a retry" : "new").toBe(expected);
  });
});
