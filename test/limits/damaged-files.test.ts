import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { homeAt } from "../../src/config/home.ts";
import { BASE_SEPOLIA } from "../../src/core/networks.ts";
import { lazily } from "../../src/core/waiting.ts";
import { openSqlite } from "../../src/store/sqlite.ts";
import { formatWalletFile } from "../../src/wallet/wallet-file.ts";
import { agentHere } from "../support/agents.ts";
import { emptyHome, signer, tempFolder } from "../support/homes.ts";
import { seller } from "../support/sellers.ts";

const PAGE = 4096;

/** A ledger with a payment in its file, and the log of a second one, as a kill leaves it. */
const books = lazily(async () => {
  const [agent, shop] = [await agentHere(signer()), await seller()];
  const { store, home } = agent.purser;
  await agent.buy(shop);
  await store.scrub();
  await agent.buy(shop);
  await agent.purser.chores.caughtUp();
  const copy = homeAt(join(tempFolder(), "copy"));
  cpSync(home.folder, copy.folder, { recursive: true });
  const [file, log] = [readFileSync(copy.database), readFileSync(`${copy.database}-wal`)];
  const sqlite = openSqlite(copy.database);
  const [{ rootpage }] = sqlite.prepare("select rootpage from sqlite_master where name = 'hub_batches'").all([]);
  sqlite.close();
  return { file, log, unusedPage: (rootpage - 1) * PAGE };
});

const zeroed = (bytes, start, end) => Buffer.from(bytes).fill(0, start, end);

function contentsOf(folder) {
  // The -shm file is an index that SQLite rebuilds.
  const names = readdirSync(folder).filter((name) => /\.(?:db|db-wal|json)$/.test(name));
  const files = names.map((name) => [name, readFileSync(join(folder, name), "base64")]);
  return Object.fromEntries(files.filter(([name, content]) => content || !name.endsWith("-wal")));
}

function homeWith(environment, files) {
  mkdirSync(environment.PURSER_HOME);
  for (const [name, bytes] of Object.entries(files))
    if (bytes) writeFileSync(join(environment.PURSER_HOME, name), bytes);
  return environment;
}

describe("a ledger", () => {
  test.each([
    ["that is empty", () => [Buffer.alloc(0)]],
    ["that is empty, beside its log", ({ log }) => [Buffer.alloc(0), log]],
    ["that is gone, but for its log", ({ log }) => [undefined, log]],
    ["cut to one byte", ({ file }) => [file.subarray(0, 1)]],
    ["cut to its first page", ({ file }) => [file.subarray(0, PAGE)]],
    ["that lacks its last page", ({ file }) => [file.subarray(0, -PAGE)]],
    ["that lacks its last byte", ({ file }) => [file.subarray(0, -1)]],
    ["of zeros", ({ file }) => [zeroed(file)]],
    [
      "with zeros for a page that no payment reads",
      ({ file, unusedPage }) => [zeroed(file, unusedPage, unusedPage + PAGE)],
    ],
    ["with such a page, and a log", ({ file, log, unusedPage }) => [zeroed(file, unusedPage, unusedPage + PAGE), log]],
    ["that is not SQLite", () => [Buffer.alloc(PAGE, "text ")]],
  ])("%s is refused untouched", async (_what, damage) => {
    const [file, log] = damage(await books());
    const environment = homeWith(signer(), { "purser.db": file, "purser.db-wal": log });
    const before = contentsOf(environment.PURSER_HOME);
    const [agent, shop] = [await agentHere(environment), await seller()];
    const results = [await agent.buy(shop), await agent.call("pay_offline", { payTo: shop.payTo, amount: "0.01" })];
    await agent.purser.close();

    for (const { error } of results)
      expect(error).toMatchObject({ code: "storage_error", next: expect.stringContaining("restore a backup") });
    expect([shop.signatures(), contentsOf(environment.PURSER_HOME)]).toEqual([0, before]);
  });

  test("that is whole is read with its log", async () => {
    const { file, log } = await books();
    const agent = await agentHere(homeWith(signer(), { "purser.db": file, "purser.db-wal": log }));
    expect((await agent.summary()).recentPayments).toHaveLength(2);
  });

  test("that is moved aside gives way to a new one, with no restart", async () => {
    const [agent, shop] = [await agentHere(homeWith(signer(), { "purser.db": Buffer.alloc(0) })), await seller()];
    expect((await agent.buy(shop)).error.code).toBe("storage_error");
    rmSync(agent.purser.home.database);
    expect((await agent.buy(shop)).payment.status).toBe("confirmed");
  });
});

test.each([
  ["is empty", () => ""],
  ["is cut short", (text) => text.slice(0, -40)],
  ["is zeros", (text) => "\0".repeat(text.length)],
  ["has zeros in its key", (text) => text.replace(/0x.{8}/, "\0".repeat(10))],
  ["lacks a digit of its key", (text) => text.replace(/0x./, "0x")],
  ["is other JSON", () => "{}"],
])("a wallet file that %s is refused untouched", async (_what, damage) => {
  const text = await formatWalletFile({
    network: BASE_SEPOLIA,
    createdAt: "",
    keys: { evm: signer().EVM_PRIVATE_KEY },
  });
  const environment = homeWith(emptyHome(), { "wallet.json": Buffer.from(damage(text)) });
  const [agent, shop] = [await agentHere(environment), await seller()];

  for (const { error } of [await agent.buy(shop), await agent.call("create_wallet", { network: "stellar-testnet" })])
    expect(error).toMatchObject({ code: "bad_config", next: expect.stringContaining("from a copy") });
  expect([shop.signatures(), readFileSync(agent.purser.home.wallet, "utf8")]).toEqual([0, damage(text)]);
});
