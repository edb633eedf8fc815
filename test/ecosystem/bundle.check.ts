import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { getMcpConfigForManifest } from "@anthropic-ai/mcpb";
import { generatePrivateKey, privateKeyToAddress } from "viem/accounts";
import { expect, test } from "vitest";
import { PLAY_MONEY } from "../../src/sandbox/sandbox.ts";
import { tempFolder } from "../support/homes.ts";
import { sharedSandbox } from "../support/sandbox.ts";
import { hosted } from "./host.ts";
import { bin, node, ROOT, run } from "./programs.ts";

const world = sharedSandbox();

async function unpacked(...flags) {
  const folder = join(tempFolder(), "Claude Extensions");
  const file = `${folder}.mcpb`;
  const made = await run("npx", ["tsx", "scripts/bundle.ts", "--output", file, ...flags], { cwd: ROOT });
  console.log(made.stdout);
  await run(process.execPath, [bin("mcpb"), "unpack", file, folder]);
  await run(process.execPath, [bin("mcpb"), "validate", join(folder, "manifest.json")]);
  const manifest = JSON.parse(readFileSync(join(folder, "manifest.json"), "utf8"));
  const addons = readdirSync(folder, { recursive: true }).filter((path) => path.endsWith(".node"));
  return { folder, manifest, addons };
}

/** The settings form, with a funded key in it. One field is emptied, and those that are absent stay unexpanded. */
async function filledIn(more = {}) {
  const key = generatePrivateKey();
  const address = privateKeyToAddress(key);
  await world.chain.mint(address, PLAY_MONEY);
  const form = { evm_private_key: key, network: "base-sepolia", home: tempFolder(), max_per_call: "", ...more };
  return { form, balance: () => world.balance(address) };
}

async function start({ folder, manifest }, major, userConfig) {
  const options = { manifest, extensionPath: folder, systemDirs: {}, userConfig, pathSeparator: "/" };
  const { args, env } = await getMcpConfigForManifest(options);
  const buy = await hosted(node(major), args, { ...env, PURSER_RPC_URL_BASE_SEPOLIA: world.chain.rpcUrl });
  return () => buy(world.sellers.weather.url);
}

test("the bundle has no addon, pays within the form's limit on Node 24, and on Node 20 says what it needs", async () => {
  const bundle = await unpacked();
  expect(bundle.addons).toEqual([]);
  const { form, balance } = await filledIn({ max_per_day: "0.01" });

  const onOldNode = await start(bundle, 20, form);
  expect((await onOldNode()).error).toMatchObject({ code: "storage_error", next: expect.stringContaining("22.13") });
  expect(await balance()).toBe("100.00");

  const buy = await start(bundle, 24, form);
  expect((await buy()).payment.status).toBe("confirmed");
  expect((await buy()).error.code).toBe("over_daily_limit");
  expect(await balance()).toBe("99.99");
});

test("with libsql it pays on Node 20 too, and shares one budget with a copy on Node 24", async () => {
  const bundle = await unpacked("--with-libsql");
  expect(bundle.manifest.compatibility.platforms).toEqual([process.platform]);
  const { form, balance } = await filledIn({ max_per_day: "0.04" });

  const copies = await Promise.all([20, 24].map((major) => start(bundle, major, form)));
  for (const buy of copies) expect((await buy()).payment.status).toBe("confirmed");
  const rush = await Promise.all([...copies, ...copies, ...copies].map((buy) => buy()));
  expect(rush.map(({ error }) => error?.code).filter(Boolean)).toEqual(Array(4).fill("over_daily_limit"));
  expect(await balance()).toBe("99.96");
});
