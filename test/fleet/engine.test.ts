import fc from "fast-check";
import { sql } from "kysely";
import { expect, onTestFinished, test } from "vitest";
import { homeFrom } from "../../src/config/home.ts";
import { storeIn } from "../../src/store/store.ts";
import { emptyHome } from "../support/homes.ts";

const row = (address) => ({ network: "n", address, units: "0", read_at: 0 });
const add = (db, address) => db.insertInto("balances").values(row(address)).execute();
const addresses = async (db) =>
  (await db.selectFrom("balances").select("address").orderBy("address").execute()).map(({ address }) => address);

function open(home = homeFrom(emptyHome())) {
  const store = storeIn(home);
  onTestFinished(() => store.close());
  return store;
}

test("servers that open a new database together migrate it once, and write one at a time", async () => {
  const home = homeFrom(emptyHome());
  const stores = [open(home), open(home), open(home)];
  const next = (store) => store.write(async (tx) => add(tx, String((await addresses(tx)).length)));
  await Promise.all(stores.flatMap((store) => Array.from({ length: 20 }, () => next(store))));
  expect(await stores[0].read(addresses)).toHaveLength(60);
});

test("a newer format is refused untouched, also by a server that was already running", async () => {
  const home = homeFrom(emptyHome());
  const running = open(home);
  await running.write((tx) => sql`update purser_format set version = 99`.execute(tx));
  for (const store of [open(home), running])
    await expect(store.write((tx) => add(tx, "a"))).rejects.toThrow(/format 99, from a newer Purser/);
  expect((await running.read((db) => sql`select * from purser_format`.execute(db))).rows).toEqual([{ version: 99 }]);
});

test("a write is durable unless it says otherwise, and is refused outside a write transaction", async () => {
  const store = open();
  const level = async (tx) => (await sql`show synchronous_commit`.execute(tx)).rows[0].synchronous_commit;
  expect([await store.writeUnsynced(level), await store.write(level)]).toEqual(["off", "on"]);
  await expect(store.read((db) => add(db, "a"))).rejects.toThrow(/read-only/);
  await expect(store.write((tx) => add(tx, "a").then(() => add(tx, "a").catch(() => {})))).rejects.toThrow(/rolled/);
  expect(await store.read(addresses)).toEqual([]);
});

test("any text comes back as it went in, and ids are in the order of their bytes", async () => {
  const store = open();
  const unit = fc.constantFrom("\0", "\uffff", "\ud800", "\udc00", "😀", "0", "a", "\\", "'");
  await fc.assert(
    fc.asyncProperty(fc.string({ unit }), async (text) => {
      expect((await store.read((db) => sql`select ${text}::text as text`.execute(db))).rows).toEqual([{ text }]);
    }),
  );
  const ids = ["a_b", "B", "a-c", "aa", "_z"];
  for (const id of ids) await store.write((tx) => add(tx, id));
  expect(await store.read(addresses)).toEqual(ids.toSorted());
});

test("a text too long for an index is refused as that", async () => {
  const long = Array.from({ length: 200 }, () => crypto.randomUUID()).join("");
  await expect(open().write((tx) => add(tx, long))).rejects.toMatchObject({
    refusal: { error: { code: "too_large" } },
  });
});
