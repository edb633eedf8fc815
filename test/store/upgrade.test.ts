import { mkdirSync } from "node:fs";
import { Kysely, Migrator, sql } from "kysely";
import { expect, test } from "vitest";
import { homeAt } from "../../src/config/home.ts";
import { usdc } from "../../src/core/money.ts";
import { appendEvents } from "../../src/spending/events.ts";
import { toRow } from "../../src/spending/payment.ts";
import { updateTotals } from "../../src/spending/totals.ts";
import * as ledger from "../../src/store/migrations/001-ledger.ts";
import { openSqlite } from "../../src/store/sqlite.ts";
import { BEGIN_WRITE, sqliteDialect } from "../../src/store/sqlite-dialect.ts";
import { agentHere } from "../support/agents.ts";
import { signer } from "../support/homes.ts";
import { expectWholeLedger, takeCard } from "../support/terminals.ts";

/** A database of format 1, with one payment and one balance in it. */
async function oldHome(alsoRun = "select 1") {
  const environment = signer();
  const { folder, database } = homeAt(environment.PURSER_HOME);
  mkdirSync(folder);
  const db = new Kysely({ dialect: sqliteDialect(openSqlite(database)) });
  await sql.raw(BEGIN_WRITE).execute(db);
  await new Migrator({ db, provider: { getMigrations: async () => ({ "001-ledger": ledger }) } }).migrateToLatest();
  const payment = {
    id: "pay_1",
    agent: "default",
    session: "s",
    realm: "test",
    kind: "call",
    direction: "out",
    amount: usdc(10_000n),
    createdAt: Date.now(),
  };
  const { attempt: _addedLater, seller_url: _laterStill, ...row } = toRow({ ...payment, status: "pending" });
  await db
    .insertInto("payments")
    .values({ ...row, status: "confirmed" })
    .execute();
  const event = (status, facts) => ({ paymentId: payment.id, at: payment.createdAt, status, facts });
  await appendEvents(db, [event("pending", row), event("confirmed", { status: "confirmed" })]);
  await updateTotals(db, { ...payment, status: "confirmed" });
  await db.insertInto("balances").values({ network: "n", address: "a", units: "5", read_at: Date.now() }).execute();
  for (const text of [alsoRun, "pragma user_version = 1", "commit"]) await sql.raw(text).execute(db);
  await db.destroy();
  return { environment, database };
}

test("a database of format 1 opens whole", async () => {
  const agent = await agentHere((await oldHome()).environment);
  expect([(await takeCard(agent)).accepted, (await agent.summary()).spentToday]).toEqual([true, "0.01"]);
  expect(await agent.purser.store.read((db) => db.selectFrom("balances").selectAll().execute())).toMatchObject([
    { units: "5", event_seq: 2 },
  ]);
  await expectWholeLedger(agent);
});

test("an upgrade that fails changes nothing", async () => {
  const { environment, database } = await oldHome("create table hub_tokens (in_the_way text)");
  expect((await takeCard(await agentHere(environment))).error.code).toBe("storage_error");
  const sqlite = openSqlite(database);
  const all = (text) => sqlite.prepare(text).all([]);
  expect([
    all("pragma user_version"),
    all("select status from payments"),
    all("select 1 from sqlite_master where name = 'queue'"),
  ]).toEqual([[{ user_version: 1 }], [{ status: "confirmed" }], []]);
  sqlite.close();
});
