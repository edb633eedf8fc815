import { lstatSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Keypair } from "@stellar/stellar-sdk/base";
import { generatePrivateKey, privateKeyToAddress } from "viem/accounts";
import { describe, expect, test } from "vitest";
import { cheat } from "../../src/sandbox/chain-client.ts";
import { command } from "../support/agents.ts";
import { DEAD_URL, emptyHome, randomAddress, tempFolder } from "../support/homes.ts";
import { sharedSandbox } from "../support/sandbox.ts";

const world = sharedSandbox();
const wallet = (args, environment, input) => command(["wallet", ...args], environment, input);

test("a wallet is created, shown, encrypted, exported and imported elsewhere as the same key", async () => {
  const environment = emptyHome({ PURSER_RPC_URL_BASE_SEPOLIA: world.chain.rpcUrl });
  const { address } = (await wallet(["create", "--network", "base-sepolia", "--json"], environment)).json;
  expect((await wallet([], environment)).stdout).toMatch(new RegExp(`${address}.*0.00 USDC.*█.*faucet`, "s"));
  expect(await wallet(["export"], environment)).toMatchObject({
    code: 1,
    stdout: "",
    stderr: expect.stringContaining("--yes"),
  });

  const locked = { ...environment, PURSER_PASSPHRASE: "correct horse" };
  expect((await wallet(["encrypt"], locked)).code).toBe(0);
  const { stdout: key } = await wallet(["export", "--yes"], locked);
  expect(readFileSync(join(environment.PURSER_HOME, "wallet.json"), "utf8")).not.toContain(key.slice(2, 20));
  expect((await wallet(["import", "--json"], emptyHome(), key)).json.address).toBe(address);
  expect((await wallet(["import", "--json"], locked, generatePrivateKey())).json.error.code).toBe("wallet_exists");
});

test("402.md's wallet is imported whole, and left as it is", async () => {
  const [HOME, key] = [tempFolder(), generatePrivateKey()];
  const stellar = Keypair.random();
  const original = JSON.stringify({ stellarSecret: stellar.secret(), evmPrivateKey: key, network: "stellar-testnet" });
  mkdirSync(join(HOME, ".402md"));
  writeFileSync(join(HOME, ".402md/wallet.json"), original);
  const environment = emptyHome({ HOME });

  expect((await wallet(["import", "--from-402md", "--json"], environment)).json).toMatchObject({
    address: stellar.publicKey(),
    network: "stellar-testnet",
  });
  expect((await wallet(["--json"], environment)).json).toMatchObject({
    mode: "FULL",
    accounts: [
      { address: stellar.publicKey(), network: "stellar-testnet" },
      { address: privateKeyToAddress(key), network: "base-sepolia" },
    ],
  });
  const exported = await wallet(["export", "--yes", "--json"], environment);
  expect(exported.json).toEqual({ evm: key, stellar: stellar.secret() });
  expect(readFileSync(join(HOME, ".402md/wallet.json"), "utf8")).toBe(original);
});

test("encrypting a linked wallet leaves no plain key behind the link", async () => {
  const [first, key, PURSER_HOME] = [emptyHome(), generatePrivateKey(), tempFolder()];
  await wallet(["import"], first, key);
  const [target, link] = [join(first.PURSER_HOME, "wallet.json"), join(PURSER_HOME, "wallet.json")];
  symlinkSync(target, link);
  expect((await wallet(["encrypt"], { PURSER_HOME, PURSER_PASSPHRASE: "horse" })).code).toBe(0);
  expect(lstatSync(link).isSymbolicLink()).toBe(true);
  expect(Object.keys(JSON.parse(readFileSync(target, "utf8")))).toEqual(["version", "network", "createdAt", "sealed"]);
});

test("a key given as an argument is refused and not repeated", async () => {
  const key = generatePrivateKey();
  expect(await wallet(["import", key], emptyHome())).toMatchObject({
    code: 1,
    stderr: expect.not.stringContaining(key.slice(2)),
  });
});

describe("send", () => {
  const send = async (environment, ...args) => (await wallet(["send", ...args, "--yes", "--json"], environment)).json;

  test("through a facilitator it needs no gas, is outside the limits, and is not repeated by accident", async () => {
    const [environment, to] = [{ ...(await world.buyer()), MAX_PER_DAY: "0" }, randomAddress()];
    expect((await send(environment, "$12.5", to)).payment).toMatchObject({
      kind: "transfer",
      status: "confirmed",
      amount: "12.50",
    });
    expect((await send(environment, "12.50", to.toLowerCase())).error.code).toBe("idempotency_conflict");
    expect(await world.balance(to)).toBe("12.50");
    await send(environment, to, "12.5", "--again");
    expect(await world.balance(to)).toBe("25.00");
    expect((await command(["status", "--json"], environment)).json.spentToday).toBe("0.00");
    expect((await command(["audit", "--json"], environment)).json).toMatchObject({ ok: true, payments: 2 });
  });

  test("with no facilitator it pays its own gas, and says so when it has none", async () => {
    const buyer = await world.newBuyer();
    const [environment, to] = [{ ...buyer.environment, PURSER_FACILITATOR_URL: "" }, randomAddress()];
    expect((await send(environment, "all", to)).error).toMatchObject({
      code: "insufficient_funds",
      message: expect.stringContaining("ETH"),
    });
    await cheat(world.chain.client, "anvil_setBalance", [buyer.address, "0xde0b6b3a7640000"]);
    expect((await send(environment, "all", to)).payment.status).toBe("confirmed");
    expect([await world.balance(buyer.address), await world.balance(to)]).toEqual(["0.00", "100.00"]);
  });

  test("a mistake sends nothing", async () => {
    const [environment, to] = [await world.buyer(), "0x5aAeb6053F3E94C9b9A09f33669435E7Ef1BeAed"];
    expect((await send(environment, "1", to.replace("3F", "4F"))).error.message).toContain("checksum");
    expect((await send(environment, "1", world.chain.network.usdc.address)).error.message).toContain("USDC contract");
    expect((await send(environment, "100.000001", to)).error.code).toBe("insufficient_funds");
    expect((await wallet(["send", "1", to], environment)).stderr).toContain("--yes");
    expect((await command(["ledger", "--json"], environment)).json.payments).toEqual([]);
  });

  test("with no evidence it is unknown, never called sent", async () => {
    const environment = { ...(await world.buyer()), PURSER_FACILITATOR_URL: DEAD_URL };
    expect(await send(environment, "1", randomAddress())).toMatchObject({
      error: { code: "transfer_unconfirmed" },
      payment: { status: "unknown" },
    });
  });
});
