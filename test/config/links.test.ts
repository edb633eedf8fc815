import { lstatSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { settingsFrom } from "../../src/config/settings.ts";
import { agentHere } from "../support/agents.ts";
import { tempFolder } from "../support/homes.ts";

const dangling = (link) => ({ code: "bad_config", message: `${link} is a link to something that does not exist.` });

test("a linked config.json holds, and losing its target does not lift the limits", () => {
  const [PURSER_HOME, target] = [tempFolder(), join(tempFolder(), "limits.json")];
  writeFileSync(target, '{"limits":{"perDay":"1"}}');
  symlinkSync(target, join(PURSER_HOME, "config.json"));
  const { current } = settingsFrom({ PURSER_HOME });
  expect(current().value.limits.perDay.units).toBe(1_000_000n);
  rmSync(target);
  expect(current().error).toMatchObject(dangling(join(PURSER_HOME, "config.json")));
});

test("a home that is a dangling link is named", () => {
  const PURSER_HOME = join(tempFolder(), "home");
  symlinkSync(join(tempFolder(), "gone"), PURSER_HOME);
  expect(settingsFrom({ PURSER_HOME }).current().error).toMatchObject(dangling(PURSER_HOME));
});

test("a dangling wallet.json is named, and no new key takes its place", async () => {
  const PURSER_HOME = tempFolder();
  const link = join(PURSER_HOME, "wallet.json");
  symlinkSync(join(tempFolder(), "gone"), link);
  for (const NETWORK of ["", "base-sepolia"]) {
    const agent = await agentHere({ PURSER_HOME, NETWORK });
    expect((await agent.call("create_wallet", { network: "base-sepolia" })).error).toMatchObject(dangling(link));
  }
  expect(lstatSync(link).isSymbolicLink()).toBe(true);
});
