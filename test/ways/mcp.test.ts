import { expect, test } from "vitest";
import { agentHere } from "../support/agents.ts";
import { GOODS, MCP, sdkSeller, text, toolSeller, useTool } from "../support/mcp-sellers.ts";
import { evmWorld, sharedSandbox } from "../support/sandbox.ts";
import { keepsThePromises } from "./promises.ts";

keepsThePromises(
  "a paid MCP tool",
  async () => {
    const world = await evmWorld();
    return {
      ...world,
      buyer: async () => ({ ...(await world.buyer()), ...MCP }),
      seller: async ({ paid }) => toolSeller({ till: await world.seller(), paid }),
    };
  },
  // These faults put the receipt in an HTTP header, and a tool's receipt is in its result.
  { buy: useTool, goods: GOODS, statusAfter: () => "unknown" },
);

const world = sharedSandbox();

test.each([
  { stateful: true, json: false },
  { stateful: true, json: true },
  { stateful: false, json: false },
  { stateful: false, json: true },
])("the official SDK's server is listed and paid, and keeps no session: %o", async (manner) => {
  const [agent, shop] = [await agentHere({ ...(await world.buyer()), ...MCP }), await sdkSeller(world, manner)];
  expect((await agent.call("list_paid_tools", { server: shop.url })).tools).toMatchObject([
    { name: "forecast", description: "The sky", inputSchema: { required: ["city"] } },
  ]);
  expect((await useTool(agent, shop, { tool: "forecast" })).error.code).toBe("tool_error");
  const call = { tool: "forecast", arguments: '{"city": "São Paulo"}' };
  expect((await useTool(agent, shop, { ...call, maxPrice: "0.005" })).error.code).toBe("over_max_price");
  expect(await useTool(agent, shop, call)).toMatchObject({
    content: [text("Clear in São Paulo")],
    structuredContent: { city: "São Paulo" },
    payment: { status: "confirmed" },
    remainingToday: "19.99",
  });
  expect(await world.balance(shop.payTo)).toBe("0.01");
  await expect.poll(() => shop.sessions.size).toBe(0);
});
