import { expect, test } from "vitest";
import { CallGate, MAX_CALLS_AT_ONCE, MAX_CALLS_PER_MINUTE } from "../../src/server/call-gate.ts";
import { agentHere } from "../support/agents.ts";
import { signer } from "../support/homes.ts";
import { deliver, gate, seller } from "../support/sellers.ts";

const listed = async (agent) => (await agent.client.listTools()).tools;

test("every tool is described, annotated and has schemas that all clients take", async () => {
  const agent = await agentHere(signer());
  const tools = await listed(agent);
  expect(tools.map((tool) => tool.name)).toEqual([
    "use_paid_endpoint",
    "inspect_endpoint",
    "get_payment",
    "spending_summary",
    "check_balance",
    "create_wallet",
    "pay_offline",
    "accept_offline",
    "sync_queue",
    "search_bazaar",
    "request_limit",
  ]);
  for (const { description, annotations, inputSchema, outputSchema } of tools) {
    expect(description.length).toBeGreaterThan(60);
    expect([typeof annotations.readOnlyHint, inputSchema.type, outputSchema.type]).toEqual([
      "boolean",
      "object",
      "object",
    ]);
    expect(JSON.stringify([inputSchema, outputSchema])).not.toMatch(
      /"(exclusiveM\w+|const|propertyNames|format|\$ref|\$schema)"|"type":\[/,
    );
  }
  expect(tools[0].annotations).toMatchObject({ readOnlyHint: false, destructiveHint: true });
  expect(tools[0].inputSchema.required).toEqual(["url"]);
  expect(agent.client.getInstructions()).toContain("never pays twice");
});

test("what a model must read stays under 10 kB", async () => {
  const tools = await listed(await agentHere(signer()));
  expect(
    JSON.stringify(tools.map(({ name, description, inputSchema }) => ({ name, description, inputSchema }))).length,
  ).toBeLessThan(10_000);
});

test("a result is the same JSON twice, and a failure is text alone", async () => {
  const agent = await agentHere(signer());
  const paid = await agent.raw("use_paid_endpoint", { url: (await seller()).url });
  expect(JSON.parse(paid.content[0].text)).toEqual(paid.structuredContent);
  const failed = await agent.raw("get_payment", { id: "none" });
  expect([failed.isError, failed.structuredContent]).toEqual([true, undefined]);
  expect(Object.keys(JSON.parse(failed.content[0].text).error)).toEqual(["code", "message", "next"]);
});

test("every tool names a bad setting in its result", async () => {
  const agent = await agentHere(signer({ MAX_PER_DAY: "two cents" }));
  for (const { name } of await listed(agent)) {
    expect((await agent.call(name)).error).toMatchObject({
      code: "bad_config",
      message: expect.stringContaining("MAX_PER_DAY"),
    });
  }
});

test("a long call keeps reporting progress", async () => {
  const [steps, enough] = [[], gate()];
  const shop = await seller({ paid: (sale) => enough.opened.then(() => deliver(sale)) });
  const onprogress = (step) => steps.push(step) === 3 && enough.open();
  await (await agentHere(signer())).buy(shop, {}, { onprogress });
  expect(steps.map((step) => step.progress)).toEqual([1, 2, 3]);
  expect(steps[2].message).toContain("0.01 USDC");
});

test("calls past the limits on number and rate are refused at once, and taken again later", async () => {
  const [door, busy] = [new CallGate(), gate()];
  const quick = async (now) => (await door.admit(async () => ({ ok: true }), now)).error?.code;
  const running = Array.from({ length: MAX_CALLS_AT_ONCE }, () => door.admit(() => busy.opened, 0));
  expect(await quick(0)).toBe("rate_limited");
  busy.open();
  await Promise.all(running);
  for (let n = MAX_CALLS_AT_ONCE; n < MAX_CALLS_PER_MINUTE - 1; n++) await quick(0);
  expect([await quick(0), await quick(59_999), await quick(60_000)]).toEqual([undefined, "rate_limited", undefined]);
});

test("a tool's schema requires what the tool does", async () => {
  const tools = await listed(await agentHere(signer({ PURSER_TOOLSETS: "all" })));
  expect(Object.fromEntries(tools.map(({ name, inputSchema }) => [name, inputSchema.required]))).toMatchObject({
    use_paid_endpoint: ["url"],
    get_payment: ["id"],
    request_limit: ["reason"],
    use_paid_tool: ["server", "tool"],
    freeze_card: ["cardId"],
    spending_summary: undefined,
  });
});
