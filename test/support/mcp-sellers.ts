import { randomUUID } from "node:crypto";
import { McpServer } from "@modelcontextprotocol/sdk/server/mcp.js";
import { StreamableHTTPServerTransport } from "@modelcontextprotocol/sdk/server/streamableHttp.js";
import { HTTPFacilitatorClient, x402ResourceServer } from "@x402/core/server";
import { ExactEvmScheme } from "@x402/evm/exact/server";
import { onTestFinished } from "vitest";
import * as z from "zod";
import { listenWith } from "../../src/net/listen.ts";
import { agentHere } from "./agents.ts";
import { randomAddress, signer } from "./homes.ts";
import { answer, seller, server } from "./sellers.ts";

export const MCP = { PURSER_TOOLSETS: "mcp" };
export const text = (value) => ({ type: "text", text: typeof value === "string" ? value : JSON.stringify(value) });
export const GOODS = { content: [text("goods")] };
export const failed = (fields) => ({ result: { isError: true, content: [], ...fields } });
export const event = (message) => `event: message\ndata: ${JSON.stringify({ jsonrpc: "2.0", ...message })}\n\n`;

export const useTool = (agent, shop, args) => agent.call("use_paid_tool", { server: shop.url, tool: "item", ...args });
export const mcpAgent = (environment, options) => agentHere(signer({ ...MCP, ...environment }), options);

/** A stand-in MCP server. `handle` gets each request after the handshake, and may return `{ result }` or `{ error }`. */
export async function mcpServer(handle) {
  const listening = await server(async (request, response) => {
    const message = request.body ? JSON.parse(request.body) : {};
    const { id, method, params } = message;
    const reply = (fields) => answer(response, { jsonrpc: "2.0", id, ...fields });
    if (id === undefined || !method) return response.writeHead(202).end();
    if (method === "initialize") {
      const { protocolVersion } = params;
      return reply({
        result: { protocolVersion, capabilities: { tools: {} }, serverInfo: { name: "s", version: "1" } },
      });
    }
    const fields = await handle({ ...message, request, response, reply });
    if (fields) reply(fields);
  });
  return { ...listening, url: `${listening.url}/mcp` };
}

/** As `seller`, for a tool. `till` is the `seller` whose offer it makes, and `form` turns a challenge into an answer. */
export async function toolSeller({ till, form = (required) => failed({ structuredContent: required }), paid } = {}) {
  const { offer, payTo, settle } = till ?? (await seller());
  const payments = [];
  const listening = await mcpServer(async ({ id, params, request, response, reply }) => {
    const required = { x402Version: 2, resource: { url: `mcp://tool/${params.name}` }, accepts: [offer] };
    const demand = (error) => reply(form({ ...required, error }));
    const sent = params._meta?.["x402/payment"];
    if (!sent) return demand();

    const payment = typeof sent === "string" ? JSON.parse(atob(sent)) : sent;
    const nth = payments.push(payment);
    const deliver = async (result = GOODS) => {
      const { receipt } = await settle(payment);
      if (receipt.success) reply({ result: { ...result, _meta: { "x402/payment-response": receipt } } });
      else demand(receipt.errorReason);
    };
    const sale = { id, params, request, response, reply, payment, nth, demand, deliver, settle: () => settle(payment) };
    await (paid ? paid(sale) : deliver());
  });
  const signatures = () => new Set(payments.map(({ payload }) => JSON.stringify(payload))).size;
  return { ...listening, payTo, payments, settle, signatures };
}

/** The official MCP server, charging 0.01 for `forecast` through the official resource server. */
export async function sdkSeller({ facilitatorUrl, chain }, { stateful, json }) {
  const payTo = randomAddress();
  const till = new x402ResourceServer(new HTTPFacilitatorClient({ url: facilitatorUrl }));
  till.register(chain.network.id, new ExactEvmScheme());
  await till.initialize();
  const accepts = await till.buildPaymentRequirements({
    scheme: "exact",
    network: chain.network.id,
    payTo,
    price: "$0.01",
  });

  async function forecast({ city }, { _meta }) {
    const payment = _meta?.["x402/payment"];
    const terms = payment && till.findMatchingRequirements(accepts, payment);
    if (!terms || !(await till.verifyPayment(payment, terms)).isValid) {
      const required = await till.createPaymentRequiredResponse(accepts, { url: "mcp://tool/forecast" });
      return { isError: true, structuredContent: required, content: [text(required)] };
    }
    const receipt = await till.settlePayment(payment, terms);
    return {
      content: [text(`Clear in ${city}`)],
      structuredContent: { city },
      _meta: { "x402/payment-response": receipt },
    };
  }

  const sessions = new Map();
  async function open() {
    const mcp = new McpServer({ name: "weather", version: "1" });
    mcp.registerTool("forecast", { description: "The sky", inputSchema: { city: z.string() } }, forecast);
    const transport = new StreamableHTTPServerTransport({
      sessionIdGenerator: stateful ? randomUUID : undefined,
      enableJsonResponse: json,
      onsessioninitialized: (id) => sessions.set(id, transport),
      onsessionclosed: (id) => sessions.delete(id),
    });
    await mcp.connect(transport);
    return transport;
  }
  const { url, close } = await listenWith(async (request, response) => {
    await (sessions.get(request.headers["mcp-session-id"]) ?? (await open())).handleRequest(request, response);
  });
  onTestFinished(close);
  return { url: `${url}/mcp`, payTo, sessions };
}
