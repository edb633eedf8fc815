import { existsSync, lstatSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "jsonc-parser";
import { expect, test } from "vitest";
import { findHost } from "../../src/cli/hosts.ts";
import { agentProcess, command, MAIN } from "../support/agents.ts";
import { signer, tempFolder } from "../support/homes.ts";

function hostFile(content) {
  const folder = tempFolder();
  const path = join(folder, "mcp.json");
  writeFileSync(path, content);
  const install = (...args) => command(["install", "cursor", "--config", path, ...args], {});
  return { folder, path, install, read: () => readFileSync(path, "utf8") };
}

test.each([
  ["claude-desktop", "mcpServers"],
  ["claude-code", "mcpServers"],
  ["cursor", "mcpServers"],
  ["VS Code", "servers"],
])("%s gets an entry with absolute paths, in a new file", async (host, section) => {
  const HOME = tempFolder();
  const { json } = await command(["install", host, "--json"], { HOME });
  expect(json.file.startsWith(HOME)).toBe(true);
  expect(JSON.parse(readFileSync(json.file, "utf8"))[section].purser).toMatchObject({
    command: process.execPath,
    args: [MAIN, "serve"],
  });
});

test.each([
  ["claude-desktop", "darwin", {}, "/u/Library/Application Support/Claude/claude_desktop_config.json"],
  ["claude-desktop", "win32", { APPDATA: "/roaming" }, "/roaming/Claude/claude_desktop_config.json"],
  ["vscode", "linux", {}, "/u/.config/Code/User/mcp.json"],
  ["claude-code", "linux", {}, "/u/.claude.json"],
  ["cursor", "darwin", {}, "/u/.cursor/mcp.json"],
])("%s on %s keeps its file in the usual place", (host, platform, environment, path) => {
  expect(findHost(host).file({ platform, userHome: "/u", environment })).toBe(path);
});

test("other servers, comments and the owner's own settings stay, and there is a backup", async () => {
  const original =
    '{\r\n\t// mine\r\n\t"mcpServers": {\r\n\t\t"other": { "command": "x" },\r\n\t\t"purser": { "command": "old", "env": { "MAX_PER_DAY": "1" } },\r\n\t},\r\n}';
  const { install, read, folder } = hostFile(`\ufeff${original}`);
  const { json } = await install("--json");
  expect(json.updated).toBe(true);
  expect(parse(read()).mcpServers).toEqual({
    other: { command: "x" },
    purser: { command: process.execPath, args: [MAIN, "serve"], env: { MAX_PER_DAY: "1" } },
  });
  expect(read()).toContain("// mine\r\n");
  expect(readFileSync(json.backup, "utf8")).toBe(`\ufeff${original}`);

  expect((await install("--json")).json.changed).toBe(false);
  await install("--sandbox");
  expect(parse(read()).mcpServers["purser-sandbox"].args).toContain("--sandbox");
  expect(readdirSync(folder).sort()).toEqual(["mcp.json", "mcp.json.2.bak", "mcp.json.bak"]);
});

test.each([
  '{"mcpServers": {"a": ',
  '{"mcpServers": []}',
  '{"mcpServers": {}, "mcpServers": {}}',
  '{"mcpServers": {"purser": {}, "purser": {}}}',
])("%s is left untouched", async (content) => {
  const { install, read, folder } = hostFile(content);
  expect(await install()).toMatchObject({ code: 1, stderr: expect.stringContaining("not changed") });
  expect([read(), readdirSync(folder)]).toEqual([content, ["mcp.json"]]);
});

test("a link into somebody's dotfiles stays a link", async () => {
  const { path, read, folder } = hostFile("");
  const link = join(folder, "link.json");
  symlinkSync(path, link);
  await command(["install", "--config", link], {});
  expect([lstatSync(link).isSymbolicLink(), Object.keys(JSON.parse(read()).mcpServers)]).toEqual([true, ["purser"]]);
});

test("--print changes nothing, carries limits but no key, and gives an entry that starts", async () => {
  const environment = signer({ HOME: tempFolder(), MAX_PER_DAY: "$2" });
  const { stdout, stderr } = await command(["install", "--print"], environment);
  expect([stdout.includes(environment.EVM_PRIVATE_KEY), stderr.includes("EVM_PRIVATE_KEY")]).toEqual([false, true]);
  expect([readdirSync(environment.HOME), existsSync(environment.PURSER_HOME)]).toEqual([[], false]);

  const { args, env } = JSON.parse(stdout).mcpServers.purser;
  expect(await (await agentProcess(env, args.slice(1))).summary()).toMatchObject({
    realm: "test",
    limits: { maxPerDay: "2.00" },
  });
});
