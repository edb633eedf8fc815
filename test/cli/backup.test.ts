import { cpSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { sql } from "kysely";
import { expect, test } from "vitest";
import { hubHere } from "../hub/rig.ts";
import { agentHere, command } from "../support/agents.ts";
import { emptyHome, signer, tempFolder } from "../support/homes.ts";
import { seller } from "../support/sellers.ts";
import { configure, expectWholeLedger, takeCard, viaHub } from "../support/terminals.ts";

const backUp = (environment, folder) => command(["backup", folder, "--json"], environment);
const modeOf = (path) => statSync(path).mode & 0o777;

async function payingAgent() {
  const environment = configure(emptyHome(), { limits: { perDay: "5000" } });
  const agent = await agentHere(environment);
  await agent.call("create_wallet", { network: "base-sepolia" });
  return { environment, agent, shop: await seller() };
}

test("a backup that is made while payments go on is whole and private, and can be restored", async () => {
  const { environment, agent, shop } = await payingAgent();
  const first = await agent.buy(shop, { idempotencyKey: "first" });
  await takeCard(agent, { transactionId: "queued" });
  const folder = join(tempFolder(), "it's a backup");

  let done = false;
  const backingUp = backUp(environment, folder).finally(() => {
    done = true;
  });
  while (!done) expect((await agent.buy(shop)).payment.status).toBe("confirmed");
  const { code, json } = await backingUp;
  await agent.buy(shop, { idempotencyKey: "later" });

  expect([code, json.files]).toEqual([0, ["purser.db", "wallet.json", "terminal.json", "config.json"]]);
  expect(json.notes).toEqual([expect.stringContaining("It holds keys")]);
  expect(json.ledger.payments).toBeGreaterThan(2);
  expect(readdirSync(folder).map((name) => modeOf(join(folder, name)))).toEqual(Array(4).fill(0o600));
  expect([modeOf(folder), readdirSync(join(folder, ".."))]).toEqual([0o700, ["it's a backup"]]);

  const hub = await hubHere();
  const home = viaHub(emptyHome(), hub);
  cpSync(folder, home.PURSER_HOME, { recursive: true });
  const restored = await agentHere(home);
  const signed = shop.signatures();
  const again = await restored.buy(shop, { idempotencyKey: "first" });
  expect([again.payment.id, again.body, shop.signatures()]).toEqual([first.payment.id, first.body, signed]);
  expect(await restored.summary()).toMatchObject({
    spentToday: ((json.ledger.payments - 1) / 100).toFixed(2),
    limits: { maxPerDay: "5000.00" },
  });
  expect(await restored.call("sync_queue")).toMatchObject({ uploaded: 1, remaining: 0 });

  // What the manual warns of: a key that was used since the backup pays again.
  await restored.buy(shop, { idempotencyKey: "later" });
  const payers = new Set(shop.payments.map(({ payload }) => payload.authorization.from));
  expect([shop.signatures(), payers.size]).toEqual([signed + 1, 1]);
  await expectWholeLedger(restored);
});

test("nothing is replaced", async () => {
  const folder = tempFolder();
  writeFileSync(join(folder, "config.json"), "mine");
  const { code, json } = await backUp(configure(emptyHome(), {}), folder);
  expect([code, json.error.code, readFileSync(join(folder, "config.json"), "utf8")]).toEqual([
    1,
    "invalid_input",
    "mine",
  ]);
});

test.each([
  [
    "a ledger that fails its audit",
    /not whole/,
    ({ store }) => store.write((tx) => sql`update payments set amount = '1'`.execute(tx)),
  ],
  [
    "a damaged wallet",
    /wallet\.json/,
    ({ home }) => writeFileSync(home.wallet, readFileSync(home.wallet, "utf8").replace("0x", "0x0")),
  ],
  ["a damaged terminal file", /terminal\.json/, ({ home }) => writeFileSync(home.terminal, "{}")],
])("%s is not backed up", async (_what, message, damage) => {
  const { environment, agent, shop } = await payingAgent();
  await agent.buy(shop);
  await damage(agent.purser);
  const parent = tempFolder();
  const { code, json } = await backUp(environment, join(parent, "backup"));
  expect([code, json.error.message, readdirSync(parent)]).toEqual([1, expect.stringMatching(message), []]);
});

test("it says what it does not hold: a ledger on PostgreSQL, and a key in the environment", async () => {
  const environment = configure(
    signer({ PURSER_DATABASE_URL: "postgres://me:secret@127.0.0.1:1/books?schema=shop" }),
    {},
  );
  writeFileSync(join(environment.PURSER_HOME, "purser.db"), "left from before the move");
  const folder = join(tempFolder(), "backup");
  const { code, stdout } = await command(["backup", folder], environment);
  expect([code, readdirSync(folder)]).toEqual([0, ["config.json"]]);
  expect(stdout).toMatch(/not hold EVM_PRIVATE_KEY.*\n.*PostgreSQL at 127.0.0.1:1\/books.* pg_dump --schema=shop/);
  expect(stdout).not.toContain("secret");
});
