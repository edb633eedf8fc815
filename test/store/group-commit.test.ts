import { sql } from "kysely";
import { expect, onTestFinished, test } from "vitest";
import { homeFrom } from "../../src/config/home.ts";
import { storeIn } from "../../src/store/store.ts";
import { unlessCommitted } from "../../src/store/undo.ts";
import { emptyHome } from "../support/homes.ts";

function twoStores() {
  const home = homeFrom(emptyHome());
  const stores = [storeIn(home), storeIn(home)];
  onTestFinished(() => Promise.all(stores.map((store) => store.close())));
  return stores;
}
const freeze = (tx, subject) => tx.insertInto("freezes").values({ subject, frozen_at: 0 }).execute();
const frozen = async (db) =>
  (await db.selectFrom("freezes").select("subject").orderBy("subject").execute())
    .map(({ subject }) => subject)
    .join("");

test("writes of one turn commit together, each sees those before it, and one that fails is undone alone", async () => {
  const [store, other] = twoStores();
  await Promise.all([store.read(frozen), other.read(frozen)]);
  const undone = [];
  const write = (subject, then = frozen) =>
    store.write(async (tx) => {
      unlessCommitted(tx, () => undone.push(subject));
      await freeze(tx, subject);
      return then(tx);
    });
  const outcomes = await Promise.allSettled([
    write("a").then(() => other.read(frozen)),
    write("b", (tx) => freeze(tx, "a")),
    write("c", async (tx) => `${await frozen(tx)} here, "${await other.read(frozen)}" there`),
  ]);
  expect(outcomes.map(({ value }) => value)).toEqual(["ac", undefined, 'ac here, "" there']);
  expect(undone).toEqual(["b"]);
});

test("if the transaction is lost, no write of its group is said to be done", async () => {
  const [store] = twoStores();
  const lose = async (tx) => {
    await sql`rollback`.execute(tx);
    throw new Error("database or disk is full");
  };
  const outcomes = await Promise.allSettled([
    store.write((tx) => freeze(tx, "a")),
    store.write(lose),
    store.write((tx) => freeze(tx, "c")),
  ]);
  expect([outcomes.map(({ reason }) => reason?.refusal.error.code), await store.read(frozen)]).toEqual([
    Array(3).fill("storage_error"),
    "",
  ]);
});

test("a read sees a write that was asked for before it", async () => {
  const [store] = twoStores();
  void store.write((tx) => freeze(tx, "a"));
  expect(await store.read(frozen)).toBe("a");
});
