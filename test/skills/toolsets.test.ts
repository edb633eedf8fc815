import { expect, test } from "vitest";
import { readToolsets } from "../../src/config/toolsets.ts";
import { CORE_TOOLS } from "../../src/tools/catalogue.ts";
import { agentProcess } from "../support/agents.ts";
import { signer } from "../support/homes.ts";
import { manifest, saved, skilledAgent } from "./manifests.ts";

const added = async (agent) => (await agent.client.listTools()).tools.slice(CORE_TOOLS.length);

test("core is the default and is always on", () => {
  for (const typed of [undefined, "core"]) expect(readToolsets(typed).value).toEqual(["core"]);
  for (const typed of ["skills", "Skills; core,", '["core", "skills"]']) {
    expect(readToolsets(typed).value).toEqual(["core", "skills"]);
  }
  expect(readToolsets("MCP").value).toEqual(["core", "mcp"]);
  expect(readToolsets("ALL").value).toEqual(["core", "skills", "mcp", "cards"]);
  expect(readToolsets("skills,cards").value).toEqual(["core", "skills", "cards"]);
});

test("with an unknown name the server has the core tools, which name the mistake", async () => {
  const agent = await skilledAgent({ PURSER_TOOLSETS: "skils" });
  expect(await added(agent)).toEqual([]);
  expect((await agent.summary()).error).toMatchObject({
    code: "bad_config",
    message: expect.stringContaining("Did you mean skills?"),
  });
});

test("the built server has the tools, with schemas that all clients take", async () => {
  const agent = await agentProcess(signer({ PURSER_TOOLSETS: "all" }));
  const tools = await added(agent);
  expect(tools.map(({ name, annotations }) => [name, annotations.readOnlyHint])).toEqual([
    ["use_skill", false],
    ["read_skill", true],
    ["search_skills", true],
    ["list_paid_tools", true],
    ["use_paid_tool", false],
    ["create_card", false],
    ["list_cards", true],
    ["freeze_card", false],
    ["set_card_policy", false],
  ]);
  for (const { inputSchema, outputSchema } of tools) {
    expect([inputSchema.type, outputSchema.type]).toEqual(["object", "object"]);
    expect(JSON.stringify([inputSchema, outputSchema])).not.toMatch(
      /"(exclusiveM\w+|const|propertyNames|format|\$ref|\$schema)"|"type":\[/,
    );
  }
  expect((await agent.call("read_skill", { skill: saved(manifest()) })).validation.valid).toBe(true);
});
