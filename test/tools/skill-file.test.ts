import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { ERROR_CODES } from "../../src/core/errors.ts";
import { agentHere } from "../support/agents.ts";
import { signer } from "../support/homes.ts";

const [, frontMatter, text] = readFileSync(new URL("../../SKILL.md", import.meta.url), "utf8").split(/^---$/m);
const quotedIn = (part) => [...part.matchAll(/`([^`]+)`/g)].map(([, inside]) => inside);

function fieldsOf(schema) {
  if (schema.items) return fieldsOf(schema.items);
  return Object.entries(schema.properties ?? {}).flatMap(([name, inner]) => [name, ...fieldsOf(inner)]);
}

test("SKILL.md has the front matter of an agent skill", () => {
  expect(parse(frontMatter)).toEqual({ name: "purser", description: expect.stringMatching(/^.{1,1024}$/) });
});

test("every tool, argument, field and code that SKILL.md names exists", async () => {
  const { tools } = await (await agentHere(signer())).client.listTools();

  const calls = quotedIn(text).filter((quoted) => quoted.includes("("));
  expect(calls.length).toBeGreaterThan(0);
  for (const call of calls) {
    const [name, ...args] = call.match(/\w+/g);
    const tool = tools.find((one) => one.name === name);
    expect(tool && fieldsOf(tool.inputSchema), call).toEqual(expect.arrayContaining(args));
  }

  const codes = quotedIn(text.match(/^\|[^|]+/gm).join());
  expect(codes.length).toBeGreaterThan(0);
  expect(codes.filter((code) => !ERROR_CODES.includes(code))).toEqual([]);

  const fields = tools.flatMap((tool) => [...fieldsOf(tool.inputSchema), ...fieldsOf(tool.outputSchema)]);
  const known = [...calls, ...codes, ...fields];
  expect(quotedIn(text).filter((quoted) => !known.includes(quoted))).toEqual([]);
});
