import { mkdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { bytesToHex } from "viem";
import { generatePrivateKey, privateKeyToAccount, privateKeyToAddress } from "viem/accounts";
import { expect, test } from "vitest";
import { EVM_KEYRING } from "../../src/wallet/evm/account.ts";
import { readImport } from "../../src/wallet/key-import.ts";
import { agentHere } from "../support/agents.ts";
import { emptyHome, signer } from "../support/homes.ts";
import { seller } from "../support/sellers.ts";

const KEY = generatePrivateKey();
const walletPath = (environment) => join(environment.PURSER_HOME, "wallet.json");
const create = (agent, network = "base-sepolia") => agent.call("create_wallet", { network });

test("our signer agrees with viem's, byte for byte", async () => {
  const keys = fc
    .uint8Array({ minLength: 32, maxLength: 32 })
    .map((bytes) => bytesToHex(bytes))
    .filter((key) => EVM_KEYRING.parse(key).ok);
  await fc.assert(
    fc.asyncProperty(keys, fc.nat(), async (key, nonce) => {
      const [ours, theirs] = [EVM_KEYRING.account(key), privateKeyToAccount(key)];
      const transaction = {
        chainId: 8453,
        nonce,
        to: theirs.address,
        data: "0x",
        gas: 1n,
        maxFeePerGas: 2n,
        maxPriorityFeePerGas: 1n,
      };
      expect([ours.address, await ours.signTransaction(transaction)]).toEqual([
        theirs.address,
        await theirs.signTransaction(transaction),
      ]);
    }),
    { numRuns: 40 },
  );
});

test.each([KEY.slice(2), `${KEY}\n`, ` "${KEY}" `, KEY.toUpperCase(), `${KEY.slice(0, 40)}\r\n${KEY.slice(40)}`])(
  "key form %# is the same key",
  async (EVM_PRIVATE_KEY) => {
    expect((await (await agentHere(signer({ EVM_PRIVATE_KEY }))).call("check_balance")).address).toBe(
      privateKeyToAddress(KEY),
    );
  },
);

test.each([
  [KEY.slice(0, -1), /64 hexadecimal/],
  [privateKeyToAddress(KEY), /is an address/],
  [`0x${"f".repeat(64)}`, /not a valid/],
  ["word ".repeat(12), /recovery phrase/],
])("bad key %# is named and not quoted", async (EVM_PRIVATE_KEY, why) => {
  const { error } = await (await agentHere(signer({ EVM_PRIVATE_KEY }))).buy(await seller());
  expect(error).toMatchObject({ code: "bad_config", message: expect.stringMatching(why) });
  expect(JSON.stringify(error)).not.toContain(EVM_PRIVATE_KEY.slice(2, 20));
});

test("create_wallet makes a private file, shows no secret, and is used at once", async () => {
  const environment = emptyHome();
  const agent = await agentHere(environment);
  const created = await create(agent);
  const { keys, version } = JSON.parse(readFileSync(walletPath(environment), "utf8"));
  expect([version, privateKeyToAddress(keys.evm), statSync(walletPath(environment)).mode & 0o777]).toEqual([
    1,
    created.address,
    0o600,
  ]);
  expect(JSON.stringify(created)).not.toContain(keys.evm.slice(2));

  const shop = await seller();
  expect((await agent.buy(shop)).payment.network).toBe("base-sepolia");
  expect(shop.payments[0].payload.authorization.from).toBe(created.address);
});

test("a key is never replaced: not from another network, a race or the environment", async () => {
  const environment = emptyHome();
  const agents = await Promise.all([1, 2, 3, 4].map(() => agentHere(environment)));
  const results = await Promise.all(agents.map((agent) => create(agent)));
  expect(results.map((result) => result.error?.code).sort()).toEqual([
    "wallet_exists",
    "wallet_exists",
    "wallet_exists",
    undefined,
  ]);
  expect((await create(agents[0], "base")).error.code).toBe("wallet_exists");
  expect(await agents[0].call("check_balance")).toMatchObject({
    address: results.find((result) => result.address).address,
    network: "base-sepolia",
  });
  expect((await create(await agentHere(signer()))).error.code).toBe("wallet_exists");
  expect((await create(await agentHere(emptyHome()), "dogecoin")).error.code).toBe("invalid_input");
});

test("an agent cannot leave the realm that the owner set", async () => {
  const created = await create(await agentHere(emptyHome({ NETWORK: "base-sepolia" })), "base");
  expect(created).toMatchObject({ network: "base-sepolia", note: expect.stringContaining("not on base") });
});

test("with a passphrase the key is not on disk, and only that passphrase opens it", async () => {
  const environment = emptyHome();
  const opened = async (PURSER_PASSPHRASE) => agentHere({ ...environment, PURSER_PASSPHRASE });
  const { address } = await create(await opened("caf\u00e9 horse"));
  const file = readFileSync(walletPath(environment), "utf8");
  expect(file).not.toMatch(/[0-9a-f]{64}/i);

  expect((await (await opened("cafe\u0301 horse\n")).call("check_balance")).address).toBe(address);
  for (const wrong of ["", "other"]) {
    const agent = await opened(wrong);
    expect((await agent.call("check_balance")).error).toMatchObject({
      code: "bad_config",
      message: expect.stringContaining("PURSER_PASSPHRASE"),
    });
    expect((await create(agent)).error.code).toBe("bad_config");
  }
  expect(readFileSync(walletPath(environment), "utf8")).toBe(file);
});

const whole = { version: 1, network: "base-sepolia", createdAt: "2030-01-01T00:00:00.000Z", keys: { evm: KEY } };

async function withFile(content) {
  const environment = emptyHome();
  mkdirSync(environment.PURSER_HOME);
  writeFileSync(walletPath(environment), content);
  return { agent: await agentHere(environment), path: walletPath(environment) };
}

test("a wallet file that an editor saved as UTF-16 opens", async () => {
  const { agent } = await withFile(Buffer.from(`\ufeff${JSON.stringify(whole)}\r\n`, "utf16le"));
  expect((await agent.call("check_balance")).address).toBe(privateKeyToAddress(KEY));
});

test.each([
  [JSON.stringify(whole).slice(0, -20), /not valid JSON/],
  ["", /is empty/],
  [JSON.stringify({ ...whole, version: 2 }), /newer Purser/],
  [JSON.stringify({ ...whole, keys: undefined }), /damaged/],
  [JSON.stringify({ evmPrivateKey: KEY }), /402.md wallet/],
])("unreadable wallet file %# is named and left untouched", async (content, why) => {
  const { agent, path } = await withFile(content);
  const { error } = await create(agent);
  expect(error).toMatchObject({ code: "bad_config", message: expect.stringMatching(why) });
  expect(JSON.stringify(error)).not.toContain(KEY.slice(2, 20));
  expect(readFileSync(path, "utf8")).toBe(content);
});

test("a key is imported as it is piped or saved", async () => {
  for (const bytes of [
    `${KEY}\r\n`,
    `export EVM_PRIVATE_KEY="${KEY}"`,
    Buffer.from(`\ufeff${KEY.slice(2)}\r\n`, "utf16le"),
  ]) {
    expect((await readImport(Buffer.from(bytes), "it", "evm")).value).toEqual({ keys: { evm: KEY } });
  }
});
