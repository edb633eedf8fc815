import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { sql } from "kysely";
import { expect, onTestFinished, test, vi } from "vitest";
import { homeAt } from "../../src/config/home.ts";
import { FilePresence } from "../../src/store/presence.ts";
import { createFile } from "../../src/store/private-files.ts";
import { BUSY_TIMEOUT_MS, openSqlite } from "../../src/store/sqlite.ts";
import { storeIn } from "../../src/store/store.ts";
import { tempFolder } from "../support/homes.ts";

const newHome = () => homeAt(join(tempFolder(), "home"));
const row = (address) => ({ network: "n", address, units: "0", read_at: 0 });
const count = (store) => store.read(async (db) => (await db.selectFrom("balances").selectAll().execute()).length);

function open(home) {
  const store = storeIn(home);
  onTestFinished(() => store.close());
  return store;
}

test("writes are durable, and everything is private", async () => {
  const home = newHome();
  mkdirSync(home.folder, { mode: 0o755 });
  const store = open(home);
  const pragma = async (name) => (await store.read((db) => sql.raw(`pragma ${name}`).execute(db))).rows[0][name];
  expect([await pragma("journal_mode"), await pragma("synchronous")]).toEqual(["wal", 2]);
  expect(statSync(home.folder).mode & 0o777).toBe(0o700);
  expect(readdirSync(home.folder).map((file) => statSync(join(home.folder, file)).mode & 0o777)).toEqual([
    0o600, 0o600, 0o600,
  ]);
});

test("a write that skips the sync leaves the next one durable, even if it fails", async () => {
  const store = open(newHome());
  const level = async (tx) => (await sql`pragma synchronous`.execute(tx)).rows[0].synchronous;
  expect([await store.writeUnsynced(level), await store.write(level)]).toEqual([1, 2]);
  await expect(store.writeUnsynced(() => Promise.reject(new Error("no")))).rejects.toThrow("no");
  expect(await store.write(level)).toBe(2);
});

test("connections that open a new database together migrate it once, and lose no write", async () => {
  const home = newHome();
  const stores = [open(home), open(home), open(home)];
  const add = (store) =>
    store.write(async (tx) => {
      const { length } = await tx.selectFrom("balances").selectAll().execute();
      await tx
        .insertInto("balances")
        .values(row(String(length)))
        .execute();
    });
  await Promise.all(stores.flatMap((store) => Array.from({ length: 30 }, () => add(store))));
  expect(await count(stores[0])).toBe(90);
});

test("a transaction that throws leaves nothing, and a write outside one is refused", async () => {
  const store = open(newHome());
  const insert = (db) => db.insertInto("balances").values(row("a")).execute();
  await expect(store.write((tx) => insert(tx).then(() => insert(tx)))).rejects.toThrow(/UNIQUE/);
  await expect(store.read(insert)).rejects.toThrow(/outside a write transaction/);
  expect(await count(store)).toBe(0);
  await store.write(insert);
  expect(await count(store)).toBe(1);
});

test.each([
  [
    "a newer format",
    (path) => {
      const sqlite = openSqlite(path);
      sqlite.exec("pragma user_version = 99");
      sqlite.close();
    },
    /newer Purser/,
  ],
  ["a damaged file", (path) => writeFileSync(path, "not a database".repeat(100)), /cannot be used/],
])("%s is refused untouched", async (_what, make, message) => {
  const home = newHome();
  mkdirSync(home.folder);
  make(home.database);
  const before = readFileSync(home.database);
  const { refusal } = await count(open(home)).catch((fault) => fault);
  expect(refusal.error).toMatchObject({ code: "storage_error", message: expect.stringMatching(message) });
  expect(readFileSync(home.database)).toEqual(before);
});

test("a session is running from when it says so until it leaves", async () => {
  const folder = tempFolder();
  const [one, other] = [new FilePresence(folder, "one"), new FilePresence(folder, "other")];
  expect(await other.isRunning(undefined, "one")).toBe(false);
  await one.announce();
  expect([await other.isRunning(undefined, "one"), await other.isRunning(undefined, "one")]).toEqual([true, true]);
  one.leave();
  expect([await other.isRunning(undefined, "one"), readdirSync(folder)]).toEqual([false, []]);
});

test("createFile never replaces", () => {
  const folder = tempFolder();
  const path = join(folder, "token");
  expect([createFile(path, "first"), createFile(path, "second")]).toEqual([true, false]);
  expect([readFileSync(path, "utf8"), readdirSync(folder)]).toEqual(["first", ["token"]]);
});

test("writers in line behind a lock that never lifts fail together, not one wait after another", async () => {
  const home = newHome();
  const store = open(home);
  await count(store);
  const other = openSqlite(home.database);
  onTestFinished(() => other.close());
  other.exec("begin immediate");
  let now = 0;
  const clock = vi.spyOn(performance, "now").mockImplementation(() => {
    now += 20;
    return now;
  });
  onTestFinished(() => clock.mockRestore());

  const writes = await Promise.allSettled(Array.from({ length: 5 }, () => store.write(async () => {})));
  expect(writes.map(({ reason }) => reason.refusal.error.code)).toEqual(Array(5).fill("storage_error"));
  expect(Math.round(now / BUSY_TIMEOUT_MS)).toBe(1);
});
