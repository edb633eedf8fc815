import { expect, test } from "vitest";
import { MAIN } from "../support/agents.ts";
import { emptyHome } from "../support/homes.ts";
import { apart, bin, node, run, sandboxOverHttp, TOKEN } from "./programs.ts";

test("Inspector's strict check finds nothing in any toolset, on stdio and over HTTP", async () => {
  const { url, agent } = await sandboxOverHttp();
  const names = ({ tools }) => tools.map((tool) => tool.name);
  const served = names(await agent.client.listTools());
  expect(served).toEqual(expect.arrayContaining(["use_paid_endpoint", "use_skill", "use_paid_tool"]));

  const settings = Object.entries(emptyHome({ PURSER_TOOLSETS: "all" }));
  const overStdio = [process.execPath, MAIN, ...settings.flatMap((setting) => ["-e", setting.join("=")])];
  const overHttp = [url, "--transport", "http", "--header", `Authorization: Bearer ${TOKEN}`];
  for (const target of [overStdio, overHttp]) {
    const args = [bin("mcp-inspector"), "--cli", ...target, "--method", "tools/list", "--strict"];
    const { stdout, stderr } = await run(node(24), args, apart({ MCP_INSPECTOR_SECRET_STORE: "memory" }));
    // A warning does not change the exit code.
    expect(stderr).toBe("");
    expect(names(JSON.parse(stdout))).toEqual(served);
  }
});
