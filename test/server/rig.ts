import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { InMemoryTransport } from "@modelcontextprotocol/sdk/inMemory.js";
import { ElicitRequestSchema } from "@modelcontextprotocol/sdk/types.js";
import { onTestFinished } from "vitest";
import { parseUsdc } from "../../src/core/money.ts";
import { createPurser } from "../../src/purchase/purser.ts";
import { jsonOf } from "../../src/sandbox/agent.ts";
import { serveOverHttp } from "../../src/server/http.ts";
import { serverFactory } from "../../src/server/mcp-server.ts";
import { addAgent } from "../../src/spending/agents.ts";
import { agentOverHttp } from "../support/agents.ts";

export const HOME_TOKEN = "the-home-token";
export const YES = { action: "accept", content: { approve: true } };

export const code = ({ error }) => error?.code ?? "ok";

export function purserIn(environment, local) {
  const purser = createPurser({ environment, local });
  onTestFinished(() => purser.close());
  return purser;
}

/** The real HTTP server in this process. `add` makes an agent and connects it. */
export async function fleet(environment, shops = []) {
  const purser = purserIn({ ...environment, PURSER_PRIVATE_HOSTS: shops.map(({ host }) => host).join(",") }, false);
  const place = { host: "127.0.0.1", port: 0, allowedHosts: [] };
  const { url, close } = await serveOverHttp(purser, { ...place, token: HOME_TOKEN });
  onTestFinished(close);
  const add = async (name, limits = {}) => {
    const parsed = Object.fromEntries(Object.entries(limits).map(([key, amount]) => [key, parseUsdc(amount).money]));
    const { token } = (await purser.store.write((tx) => addAgent(tx, name, parsed, Date.now()))).value;
    return { ...(await agentOverHttp(url, token)), token };
  };
  const post = async (token, message = { id: 1, method: "ping" }, headers = {}) => {
    const response = await fetch(url, {
      method: "POST",
      headers: {
        authorization: `Bearer ${token}`,
        accept: "application/json, text/event-stream",
        "content-type": "application/json",
        ...headers,
      },
      body: JSON.stringify({ jsonrpc: "2.0", ...message }),
    });
    return { status: response.status, headers: response.headers, text: await response.text() };
  };
  return { purser, url, add, post };
}

/** A 2025-era host whose user answers each form with `respond`. */
export async function hostWithForms(environment, respond, { elicitation = { form: {} }, transport, ...options } = {}) {
  const client = new Client({ name: "test", version: "1" }, { capabilities: { elicitation } });
  const forms = [];
  client.setRequestHandler(ElicitRequestSchema, ({ params }) => {
    forms.push(params);
    return respond(params);
  });
  const purser = transport ? undefined : purserIn(environment, true);
  const [near, far] = InMemoryTransport.createLinkedPair();
  if (purser) await serverFactory(purser, options)().connect(far);
  await client.connect(transport ?? near);
  await client.listTools();
  onTestFinished(() => client.close());
  const call = async (name, args = {}, extra = {}) =>
    jsonOf(await client.callTool({ name, arguments: args, ...extra }));
  return { purser, forms, call, buy: ({ url }, args, extra) => call("use_paid_endpoint", { url, ...args }, extra) };
}
