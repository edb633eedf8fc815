import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { isObject, type JsonObject } from "../core/json.ts";
import { VERSION } from "../core/version.ts";

export interface Agent {
  client: Client;
  pid: number;
  /** The JSON in the result's first text block, for a failure too. */
  call(tool: string, args?: JsonObject): Promise<JsonObject>;
}

/** Starts a stdio MCP server as a host does, and connects the official client to it. */
export async function startAgent(nodeArgs: string[], env: Record<string, string>): Promise<Agent> {
  const transport = new StdioClientTransport({ command: process.execPath, args: nodeArgs, env });
  const client = new Client({ name: "purser-sandbox-agent", version: VERSION });
  await client.connect(transport);
  // From here on the client checks each result against its tool's output schema.
  await client.listTools();
  return {
    client,
    pid: Number(transport.pid),
    call: async (name, args = {}) => jsonOf(await client.callTool({ name, arguments: args })),
  };
}

export function jsonOf(result: JsonObject): JsonObject {
  const [first] = Array.isArray(result.content) ? result.content : [];
  const json = isObject(first) && typeof first.text === "string" ? JSON.parse(first.text) : undefined;
  if (!isObject(json)) throw new Error("the result's first block is not a JSON object");
  return json;
}
