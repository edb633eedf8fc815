import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { onTestFinished } from "vitest";
import { jsonOf } from "../../src/sandbox/agent.ts";
import { NO_CHAIN, tempFolder } from "../support/homes.ts";

/** Starts a server as a desktop host does: in `/`, and with no PATH. Gives a function that buys from a URL. */
export async function hosted(command, args, settings) {
  const env = { HOME: tempFolder(), PATH: "", ...NO_CHAIN, ...settings };
  const client = new Client({ name: "host", version: "1" });
  await client.connect(new StdioClientTransport({ command, args, env, cwd: "/", stderr: "ignore" }));
  onTestFinished(() => client.close());
  await client.listTools();
  return async (url) => jsonOf(await client.callTool({ name: "use_paid_endpoint", arguments: { url } }));
}
