import { spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StreamableHTTPClientTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import { InMemoryTransport } from "@modelcontextprotocol/sdk/inMemory.js";
import { expect, onTestFinished } from "vitest";
import { toolsetsToServe } from "../../src/config/toolsets.ts";
import { createPurser } from "../../src/purchase/purser.ts";
import { jsonOf, startAgent } from "../../src/sandbox/agent.ts";
import { serverFactory } from "../../src/server/mcp-server.ts";
import { NO_CHAIN, tempFolder } from "./homes.ts";

export const MAIN = fileURLToPath(new URL("../../dist/main.js", import.meta.url));

function agentOf(client) {
  const raw = (name, args = {}, options = undefined) => client.callTool({ name, arguments: args }, undefined, options);
  const call = async (name, args = {}, options = undefined) => jsonOf(await raw(name, args, options));
  const buy = (target, args = {}, options = undefined) =>
    call("use_paid_endpoint", { url: target.url ?? target, ...args }, options);
  return { client, raw, call, buy, summary: () => call("spending_summary") };
}

async function connect(transport) {
  const client = new Client({ name: "test", version: "1" });
  await client.connect(transport);
  await client.listTools();
  onTestFinished(() => client.close());
  return agentOf(client);
}

/** The real server and client in this process, where a test can hand in a clock or a short deadline. */
export async function agentHere(environment, { clock, deadlineMs, local = true, agent } = {}) {
  const purser = createPurser({ environment: { ...NO_CHAIN, ...environment }, local, clock });
  onTestFinished(() => purser.close());
  const [near, far] = InMemoryTransport.createLinkedPair();
  const createServer = serverFactory(purser, { deadlineMs, toolsets: toolsetsToServe(environment) });
  await createServer(agent && { agent, client: "" }).connect(far);
  return { ...(await connect(near)), purser };
}

/** The built program in a process of its own, over stdio. */
export async function agentProcess(environment, args = []) {
  const { client, pid } = await startAgent([MAIN, ...args], { ...NO_CHAIN, ...environment });
  onTestFinished(() => client.close());
  const ended = new Promise((resolve) => {
    client.onclose = resolve;
  });
  const kill = () => {
    process.kill(pid, "SIGKILL");
    return ended;
  };
  return { ...agentOf(client), kill };
}

export function agentOverHttp(url, token) {
  const requestInit = { headers: { authorization: `Bearer ${token}` } };
  return connect(new StreamableHTTPClientTransport(new URL(url), { requestInit }));
}

/** Starts a command, with a user's home folder of its own. */
export function startCommand(args, environment) {
  const child = spawn(process.execPath, [MAIN, ...args], { env: { HOME: tempFolder(), ...NO_CHAIN, ...environment } });
  const output = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"]) {
    child[stream].setEncoding("utf8").on("data", (text) => {
      output[stream] += text;
    });
  }
  const ended = once(child, "close").then(([code]) => ({ code, ...output }));
  onTestFinished(async () => {
    child.kill();
    await ended;
  });
  return { child, output, ended };
}

export async function command(args, environment, input = "") {
  const { child, ended } = startCommand(args, environment);
  child.stdin.on("error", () => {}).end(input);
  const result = await ended;
  return { ...result, json: args.includes("--json") ? JSON.parse(result.stdout) : undefined };
}

export async function httpServer(environment, args = []) {
  const running = startCommand(["serve", "--http", "--port", "0", ...args], environment);
  await expect.poll(() => running.output.stderr).toMatch(/token is in/);
  return { ...running, url: running.output.stderr.match(/http:\S+\/mcp/)[0] };
}
