import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { usdc } from "../../src/core/money.ts";
import { compareBooks } from "../../src/sandbox/compare-books.ts";
import { compareOfflineBooks } from "../../src/sandbox/compare-offline-books.ts";
import { startSandboxHub } from "../../src/sandbox/hub.ts";
import { openSqlite } from "../../src/store/sqlite.ts";
import { agentHere, command, startCommand } from "../support/agents.ts";
import { emptyHome, randomAddress, signer, tempFolder } from "../support/homes.ts";
import { sharedSandbox } from "../support/sandbox.ts";
import { atFirst, seller, sellerOf } from "../support/sellers.ts";

const world = sharedSandbox();

describe("the demo", () => {
  test("moves USDC, agrees with the chain, ignores the user's settings and leaves nothing behind", async () => {
    const TMPDIR = tempFolder();
    const { code, json } = await command(["demo", "--json"], signer({ TMPDIR, MAX_PER_CALL: "nonsense" }));
    expect([code, json.ok, readdirSync(TMPDIR)]).toEqual([0, true, []]);
    expect(json.payments.map((payment) => payment.status)).toEqual(["confirmed", "confirmed", "declined", "declined"]);
    expect(json.scenes[2].args.url).toBe(`${json.scenes[0].result.results[0].url}?city=Lisbon`);
    expect(json.balances[0]).toEqual({ who: "the agent", byLedger: "99.97", onChain: "99.97" });

    const { scenes, ledgers, hub, balances } = json.offline;
    expect(scenes.map(({ actual }) => actual).filter((code) => code !== "ok")).toEqual(["over_exposure", "replay"]);
    expect(ledgers.shop.map(({ status }) => status)).toEqual(["confirmed", "declined", "confirmed"]);
    expect(ledgers.customer.map(({ status }) => status)).toEqual(["confirmed", "confirmed"]);
    expect(hub).toMatchObject([{ amount: "32.50", currency: "GBP", status: "confirmed" }]);
    expect(balances.map(({ onChain }) => onChain)).toEqual(["100.08", "99.915", "0.005"]);
  });

  test("its comparison fails when the chain and the ledger differ", async () => {
    const buyer = await world.newBuyer();
    expect((await compareBooks(world, buyer)).agree).toBe(true);
    await world.chain.mint(buyer.address, usdc(1n));
    expect((await compareBooks(world, buyer)).agree).toBe(false);
  });

  test("its offline comparison fails for a payment that is queued, or that the hub does not have", async () => {
    const hub = await startSandboxHub(tempFolder());
    onTestFinished(hub.close);
    const cast = { shop: await world.newBuyer(), customer: await world.newBuyer() };
    const agrees = async (known) => (await compareOfflineBooks({ ...world, hub: known }, cast)).agree;
    const card = { cardToken: "tok_1", amount: "1" };

    await (await agentHere(cast.shop.environment)).call("pay_offline", card);
    expect(await agrees(hub)).toBe(false);
    const online = await agentHere({ ...cast.shop.environment, PURSER_HUB_URL: hub.url, PURSER_HUB_KEY: hub.key });
    await online.call("sync_queue");
    expect([await agrees(hub), await agrees(undefined)]).toEqual([true, false]);
  });
});

test("purser sandbox prints settings that work, and its chain dies with it even on kill -9", async () => {
  const address = randomAddress();
  const { child, output } = startCommand(["sandbox", "--json", "--fund", address], { TMPDIR: tempFolder() });
  await expect.poll(() => output.stdout).toMatch(/\n}\n$/);
  const { environment, sellers, rpcUrl } = JSON.parse(output.stdout);
  const fetched = await command(["fetch", sellers.report.url], environment);
  expect(fetched).toMatchObject({ code: 0, stdout: expect.stringMatching(/^0 squared.*4999 squared is 24990001\n$/s) });
  const card = await (await agentHere(environment)).call("pay_offline", { cardToken: "tok_1", amount: "1" });
  expect(card).toMatchObject({ synced: true, payment: { status: "confirmed" } });

  child.kill("SIGKILL");
  await expect
    .poll(() =>
      fetch(rpcUrl).then(
        () => "alive",
        () => "gone",
      ),
    )
    .toBe("gone");
});

describe("fetch", () => {
  test("sends what it is told, prints only the answer on stdout, and resumes a lost one", async () => {
    const [environment, shop] = [signer(), await seller({ paid: atFirst(({ response }) => response.destroy()) })];
    const args = ["fetch", shop.url, "-X", "put", "-H", "X-Key: a:b", "-d", '{"a":1}'];
    expect(await command(args, environment)).toMatchObject({
      code: 1,
      stdout: "",
      stderr: expect.stringContaining("paid_not_delivered"),
    });
    expect(await command(args, environment)).toMatchObject({
      code: 0,
      stdout: '{"goods":true}',
      stderr: expect.stringContaining("Nothing more was paid"),
    });
    expect(shop.requests.at(-1)).toMatchObject({ method: "PUT", body: '{"a":1}', headers: { "x-key": "a:b" } });
    expect(shop.signatures()).toBe(1);
    await command(args, environment);
    expect(shop.signatures()).toBe(2);
  });

  test("--inspect and --max-price pay nothing, and --json is never paged", async () => {
    const [environment, shop] = [signer(), await sellerOf("x".repeat(200_000))];
    expect((await command(["fetch", shop.url, "--inspect"], environment)).stdout).toContain("would pay 0.01 USDC");
    expect((await command(["fetch", shop.url, "--inspect", "-X", "delete"], environment)).code).toBe(1);
    expect(shop.requests.map(({ method }) => method)).toEqual(["GET"]);
    expect(await command(["fetch", shop.url, "--max-price", "$0.001", "--json"], environment)).toMatchObject({
      code: 1,
      json: { error: { code: "over_max_price" } },
    });
    expect(shop.signatures()).toBe(0);
    expect((await command(["fetch", shop.url, "--json"], environment)).json.body).toHaveLength(200_000);
  });
});

test("status, ledger and audit tell one story, and audit fails once the ledger is changed", async () => {
  const environment = await world.buyer();
  const lost = await world.seller({ paid: ({ settle, response }) => settle().then(() => response.destroy()) });
  await command(["fetch", world.sellers.premium.url], environment);
  await command(["fetch", lost.url], environment);

  expect((await command(["status", "--json"], environment)).json).toMatchObject({
    spentToday: "0.01",
    heldToday: "0.00",
  });
  expect((await command(["status"], environment)).stdout).toMatch(/Left today\s+19.99/);
  const { json: page } = await command(["ledger", "--limit", "1", "--json"], environment);
  expect(page.payments).toMatchObject([{ status: "confirmed", url: lost.url }]);
  expect((await command(["ledger", "--before", page.nextBefore], environment)).stdout).toMatch(
    /0.75 USDC\s+declined \(over_call_limit\)/,
  );
  expect((await command(["audit"], environment)).code).toBe(0);

  const sqlite = openSqlite(join(environment.PURSER_HOME, "purser.db"));
  sqlite.exec("begin immediate; update payments set amount = '1' where status = 'confirmed'; commit");
  sqlite.close();
  for (const name of ["audit", "doctor"])
    expect(await command([name], environment)).toMatchObject({
      code: 1,
      stdout: expect.stringContaining("differs from its events"),
    });
});

test("doctor passes a working set-up, warns of a step not taken, and fails on what stops payments", async () => {
  const examine = async (environment) => {
    const { code, json } = await command(["doctor", "--json"], environment);
    return { code, ...Object.fromEntries(json.checks.map((check) => [check.name, check.status])) };
  };
  const environment = await world.buyer();
  expect(await examine(environment)).toEqual({
    code: 0,
    settings: "ok",
    home: "ok",
    ledger: "ok",
    chain: "ok",
    wallet: "ok",
    funds: "ok",
  });
  expect(await examine(emptyHome())).toMatchObject({ code: 0, chain: "warning", wallet: "warning" });
  expect(await examine(signer({ EVM_PRIVATE_KEY: "0x12" }))).toMatchObject({ code: 1, wallet: "failure" });
  writeFileSync(join(environment.PURSER_HOME, "config.json"), "{");
  expect(await examine(environment)).toMatchObject({ code: 1, settings: "failure" });
});

test("a mistyped command is named, and serves nothing", async () => {
  expect(await command(["stauts"], emptyHome())).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("Did you mean status"),
  });
});
