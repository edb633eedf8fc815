import { existsSync } from "node:fs";
import { inspect } from "node:util";
import { expect, test } from "vitest";
import { homeFrom } from "../../src/config/home.ts";
import { agentHere } from "../support/agents.ts";
import { signer } from "../support/homes.ts";
import { seller } from "../support/sellers.ts";

/** Nothing listens on port 1. */
const URL = "postgres://purser:hunter2@127.0.0.1:1/books";

test.each([
  { PURSER_DATABASE_URL: URL.replace("postgres", "mysql") },
  { PURSER_DATABASE_URL: URL.replace("/books", "") },
  { PURSER_DATABASE_URL: URL.replace("hunter2", "12/hunter2") },
  { PURSER_DATABASE_URL: `${URL}?schema=a"b` },
  { PURSER_DATABASE_URL: `$\{DATABASE}` },
  { PURSER_DATABASE_URL: URL, purser_database_url: `${URL}2` },
  { PURSER_DATABASE_URI: URL },
  { PURSER_DB_URL: URL },
  { PURSR_DATABASE_URL: URL },
  { PURSER_LEDGER: URL },
])("%o leaves no ledger to fall back on", (environment) => {
  const { refusal } = homeFrom(environment);
  expect(refusal.error.code).toBe("bad_config");
  expect(JSON.stringify(refusal)).not.toContain("hunter2");
});

test("the URL is read as people paste it, is never printed, and another program's is left alone", () => {
  const home = homeFrom({ purser_database_url: ` "${URL}"\r\n` });
  expect(home.server.url().href).toBe(URL);
  expect(inspect(home) + JSON.stringify(home)).not.toContain("hunter2");
  expect(homeFrom({ DATABASE_URL: URL })).toEqual(homeFrom({}));
});

test("with the database unreachable nothing is signed, and no local ledger is made", async () => {
  const [agent, shop] = [await agentHere(signer({ PURSER_DATABASE_URL: URL })), await seller()];
  const { error } = await agent.buy(shop);
  expect([error.code, shop.signatures(), existsSync(agent.purser.home.database)]).toEqual(["storage_error", 0, false]);
  expect(JSON.stringify(error)).not.toContain("hunter2");
});
