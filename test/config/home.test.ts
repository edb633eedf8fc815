import { readdirSync } from "node:fs";
import { homedir } from "node:os";
import { join, relative } from "node:path";
import { expect, test } from "vitest";
import { homeFrom } from "../../src/config/home.ts";
import { settingsFrom } from "../../src/config/settings.ts";
import { agentProcess, command } from "../support/agents.ts";
import { tempFolder } from "../support/homes.ts";

test.each(["~", "$HOME", `\${HOME}`, `\${userHome}`, "%USERPROFILE%"])("%s/a is in the user's home", (prefix) => {
  expect(homeFrom({ PURSER_HOME: `${prefix}/a` }).folder).toBe(join(homedir(), "a"));
});

test("a value that is only a placeholder is unset", () => {
  expect(homeFrom({ PURSER_HOME: `\${user_config.home}` }).folder).toBe(join(homedir(), ".purser"));
});

test.each([
  [".purser", "a relative path"],
  ["../a", "a relative path"],
  ["~other/a", "a relative path"],
  ["$XDG_DATA_HOME/a", "a relative path"],
  [`\${workspaceFolder}/a`, "placeholder"],
  [`/data/\${USER}/a`, "placeholder"],
  [`\${HOME}/\${profile}`, "placeholder"],
])("%s is refused as %s", (PURSER_HOME, cause) => {
  const { error } = settingsFrom({ PURSER_HOME }).current();
  expect(error).toMatchObject({ code: "bad_config", message: expect.stringContaining(cause) });
});

test.each([
  ["relative", (folder) => ({ PURSER_HOME: relative(".", join(folder, "a")) })],
  ["misspelt", (folder) => ({ PURSER_HOM: join(folder, "a") })],
])("with a %s home, every way in names it and writes nothing", async (_kind, settings) => {
  const HOME = tempFolder();
  const environment = { HOME, ...settings(HOME) };
  for (const line of ["wallet create", "ledger", "audit", "doctor", "install", "serve --http --port 0"]) {
    const { code, stdout, stderr } = await command(line.split(" "), environment);
    expect([line, code, stdout + stderr]).toEqual([line, 1, expect.stringContaining("PURSER_HOME")]);
  }
  const agent = await agentProcess(environment);
  expect((await agent.call("create_wallet", { network: "base-sepolia" })).error.code).toBe("bad_config");
  expect(readdirSync(HOME)).toEqual([]);
});
