import { randomUUID } from "node:crypto";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StreamableHTTPClientTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import { McpServer } from "@modelcontextprotocol/sdk/server/mcp.js";
import { StreamableHTTPServerTransport } from "@modelcontextprotocol/sdk/server/streamableHttp.js";
import { expect, onTestFinished, test } from "vitest";
import * as z from "zod";
import { listenWith } from "../../src/net/listen.ts";
import { agentHere } from "../support/agents.ts";
import { MCP, text } from "../support/mcp-sellers.ts";
import { sharedSandbox } from "../support/sandbox.ts";
import { answer, server } from "../support/sellers.ts";
import { books, send, shopHere, stockBuyer } from "./shops.ts";

const world = sharedSandbox();
const JSON_TYPE = { "content-type": "application/json" };
const call = (method, id = 1) => ({ jsonrpc: "2.0", id, method });
const post = (body, headers = JSON_TYPE) => ({
  method: "POST",
  headers,
  body: typeof body === "string" ? body : JSON.stringify(body),
});

test("JSON-RPC is priced by method, a batch by its sum, and an error is free", async () => {
  const reply = ({ id, method }) =>
    method === "debug_fail" ? { id, error: { code: 1, message: "no" } } : { id, result: method };
  const node = await server(({ body }, response) => {
    const asked = JSON.parse(body);
    answer(response, Array.isArray(asked) ? asked.map(reply) : reply(asked));
  });
  const rpc = { eth_call: "0.01", "debug_*": "0.02", "eth_*": "free" };
  const shop = await shopHere(world, node.url, { routes: { "/*": { rpc } } });
  const priceOf = async (sent, path = "/") => {
    const { status, text } = await send(shop, path, sent);
    return status === 402 ? JSON.parse(text).accepts[0].maxAmountRequired : status;
  };
  const cases = [
    [post([call("eth_call"), call("debug_x"), call("eth_chainId"), call("eth_call")]), "40000"],
    [post({ method: "eth_call" }), "10000"],
    [post(call("eth_CALL")), "10000"],
    [post('{"method":"eth_\\u0063all"}'), "10000"],
    [post('{"method":"eth_call","method":"eth_chainId"}'), 400],
    [post('{"METHOD":"eth_call","method":"eth_chainId"}'), 400],
    [post('{"method":"eth_chainId"}{"method":"eth_call"}'), 400],
    [post(call("eth_call\0")), 400],
    [post([[call("eth_call")]]), 400],
    [post(call("net_other")), 404],
    [post(call("eth_chainId"), { "content-type": "application/json; charset=utf-16" }), 415],
    [post(call("eth_chainId"), { ...JSON_TYPE, "content-encoding": "gzip" }), 415],
    [{ ...post(call("eth_call")), method: "PUT" }, 405],
  ];
  expect(await Promise.all(cases.map(([sent]) => priceOf(sent)))).toEqual(cases.map(([, price]) => price));
  expect([await priceOf(post(call("eth_chainId")), "/?method=eth_call"), node.requests]).toEqual([400, []]);
  expect(await priceOf(post(call("eth_chainId")))).toBe(200);

  const [stock, agent] = [await stockBuyer(world), await agentHere(await world.buyer())];
  const mixed = await stock.fetch(shop.url, post([call("eth_call", 1), call("debug_fail", 2)]));
  const failed = await stock.fetch(shop.url, post([call("eth_chainId", 1), call("debug_fail", 2)]));
  expect([mixed.headers.has("payment-response"), failed.headers.has("payment-response"), failed.status]).toEqual([
    true,
    false,
    200,
  ]);
  const bought = await agent.buy(shop, { method: "POST", body: call("eth_call") });
  expect([bought.body.result, bought.payment.status]).toEqual(["eth_call", "confirmed"]);
  expect(await books(world, shop)).toEqual({ today: "0.04", unconfirmed: "0.02", chain: "0.04" });
});

test("a free call's error does not pass for that of a paid call whose id is echoed as another", async () => {
  const node = await server(({ body }, response) => {
    const [, { id }] = JSON.parse(body);
    answer(response, [
      { id: null, result: "goods" },
      { id, error: { code: 1, message: "no" } },
    ]);
  });
  const shop = await shopHere(world, node.url, { routes: { "/": { rpc: { paid: "0.01", "*": "free" } } } });
  const stock = await stockBuyer(world);
  for (const [paid, free] of [
    ["1e400", '"Infinity"'],
    ["1.0", "1"],
  ])
    await stock.fetch(shop.url, post(`[{"id":${paid},"method":"paid"},{"id":${free},"method":"none"}]`));
  expect(await world.balance(shop.payTo)).toBe("0.02");
});

/** The official server, with sessions and event streams. */
async function toolServer() {
  const [sessions, calls] = [new Map(), []];
  const { url, close } = await listenWith(async (request, response) => {
    let transport = sessions.get(request.headers["mcp-session-id"]);
    if (!transport) {
      transport = new StreamableHTTPServerTransport({
        sessionIdGenerator: randomUUID,
        onsessioninitialized: (id) => sessions.set(id, transport),
      });
      const tools = new McpServer({ name: "tools", version: "1" });
      for (const name of ["forecast", "broken", "hello"]) {
        tools.registerTool(name, { inputSchema: { city: z.string().optional() } }, ({ city }, { _meta }) => {
          calls.push([name, _meta?.["x402/payment"]]);
          return { content: [text(`${name} ${city}`)], isError: name === "broken" };
        });
      }
      await tools.connect(transport);
    }
    await transport.handleRequest(request, response);
  });
  onTestFinished(close);
  return { url, calls };
}

async function connect(url, fetch) {
  const client = new Client({ name: "test", version: "1" });
  await client.connect(new StreamableHTTPClientTransport(new URL(url), { fetch }));
  onTestFinished(() => client.close());
  return client;
}

test("Purser, the stock client and a plain MCP client buy a tool; listing is free, and so is a tool's error", async () => {
  const upstream = await toolServer();
  const shop = await shopHere(world, upstream.url, { routes: { "/mcp": { tools: { hello: "free", "*": "0.01" } } } });
  const [url, stock] = [`${shop.url}/mcp`, await stockBuyer(world)];
  const forecast = { name: "forecast", arguments: { city: "Oslo" } };

  const agent = await agentHere({ ...(await world.buyer()), ...MCP });
  expect((await agent.call("list_paid_tools", { server: url })).tools.length).toBe(3);
  const used = await agent.call("use_paid_tool", { server: url, tool: "forecast", arguments: { city: "Rome" } });
  expect([JSON.stringify(used.content), used.payment.status]).toEqual([
    expect.stringContaining("forecast Rome"),
    "confirmed",
  ]);

  const paying = await connect(url, stock.fetch);
  expect((await paying.callTool(forecast))._meta["x402/payment-response"].payer).toBe(stock.address);
  expect((await paying.callTool({ name: "broken", arguments: {} })).content).toEqual([text("broken undefined")]);

  const [plain, other] = [await connect(`${url}?x402=mcp`), await connect(`${url}?x402=mcp`)];
  expect((await plain.callTool({ name: "hello", arguments: {} })).isError).toBe(false);
  const _meta = {
    "x402/payment": await stock.client.createPaymentPayload((await plain.callTool(forecast)).structuredContent),
  };
  const first = await plain.callTool({ ...forecast, _meta });
  expect([first.content, await other.callTool({ ...forecast, _meta })]).toEqual([[text("forecast Oslo")], first]);
  expect((await other.callTool({ ...forecast, arguments: { city: "Bern" }, _meta })).structuredContent.error).toContain(
    "replay",
  );

  const twice = '{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"forecast","NAME":"hello"}}';
  const refused = [twice, twice.replace("NAME", "name"), `[${twice.replace("NAME", "x")}]`].map((body) =>
    send(shop, "/mcp", post(body)),
  );
  expect((await Promise.all(refused)).map(({ status }) => status)).toEqual([400, 400, 400]);
  expect(upstream.calls).toEqual(
    ["forecast", "forecast", "broken", "hello", "forecast"].map((name) => [name, undefined]),
  );
  expect(await books(world, shop)).toEqual({ today: "0.03", unconfirmed: "0.01", chain: "0.03" });
});
