import { createPublicKey, verify } from "node:crypto";
import { base58 } from "@scure/base";
import { createKeyPairSignerFromBytes, isAddress } from "@solana/kit";
import fc from "fast-check";
import { expect, test } from "vitest";
import { readImport } from "../../src/wallet/key-import.ts";
import { SOLANA_KEYRING } from "../../src/wallet/solana/account.ts";
import { isSolanaAddress } from "../../src/wallet/solana/address.ts";
import { agentHere, command } from "../support/agents.ts";
import { emptyHome } from "../support/homes.ts";

const key = SOLANA_KEYRING.generate();
const bytes = base58.decode(key);
const account = SOLANA_KEYRING.account(key);

test("a key has the address that the official SDK gives it, and signs in as that address", async () => {
  expect(account.address).toBe((await createKeyPairSignerFromBytes(bytes)).address);
  const x = Buffer.from(base58.decode(account.address)).toString("base64url");
  const publicKey = createPublicKey({ key: { kty: "OKP", crv: "Ed25519", x }, format: "jwk" });
  expect(verify(null, Buffer.from("héllo"), publicKey, base58.decode(await account.signIn("héllo")))).toBe(true);
});

test.each([
  ["base58", key],
  ["base58 wrapped over lines", `${key.slice(0, 40)}\r\n${key.slice(40)}\r\n`],
  ["a line of a .env file", `SOLANA_PRIVATE_KEY="${key}"`],
  ["solana-keygen's list", JSON.stringify([...bytes])],
  ["that list, indented and with a BOM", `\ufeff${JSON.stringify([...bytes], null, 2)}`],
])("a key is read from %s", async (_form, text) => {
  expect(await readImport(Buffer.from(text), "It", "evm")).toEqual({ ok: true, value: { keys: { solana: key } } });
});

test.each([
  ["an address", account.address, /is an address/],
  ["a phrase", "legal winner thank year wave sausage worth useful legal winner thank yellow", /recovery phrase/],
  ["an EVM key", `0x${"ab".repeat(32)}`, /EVM key/],
  ["a Stellar secret", `S${"A".repeat(55)}`, /Stellar secret/],
  ["another public half", JSON.stringify([...bytes.with(63, bytes[63] ^ 1)]), /typo/],
  ["a list with a number that is no byte", JSON.stringify([bytes[0] + 256, ...bytes.slice(1)]), /not a private key/],
  ["a cut key", key.slice(0, 70), /not a private key/],
])("%s is refused with its reason", (_what, text, why) => {
  expect(SOLANA_KEYRING.parse(text)).toEqual({ ok: false, why: expect.stringMatching(why) });
});

test("an address is exactly what the official SDK takes for one", () => {
  const padded = fc.tuple(fc.nat(33), fc.uint8Array({ minLength: 31, maxLength: 33 }));
  fc.assert(
    fc.property(padded, ([zeros, raw]) => {
      const text = base58.encode(raw.slice().fill(0, 0, zeros));
      expect(isSolanaAddress(text)).toBe(isAddress(text));
    }),
  );
});

test("create_wallet makes one Solana key, and a voucher is refused with its reason", async () => {
  const agent = await agentHere(emptyHome());
  const made = await agent.call("create_wallet", { network: "solana-devnet" });
  expect([isAddress(made.address), made.network]).toEqual([true, "solana-devnet"]);
  expect((await agent.call("create_wallet", { network: "solana" })).error.code).toBe("wallet_exists");
  expect((await agent.call("pay_offline", { amount: "0.01", payTo: account.address })).error).toMatchObject({
    code: "invalid_input",
    message: expect.stringMatching(/no vouchers on Solana.*blockhash/),
  });
});

test("wallet import takes solana-keygen's file", async () => {
  const args = ["wallet", "import", "--network", "solana-devnet", "--json"];
  const { json } = await command(args, emptyHome(), JSON.stringify([...bytes]));
  expect(json).toMatchObject({ address: account.address, network: "solana-devnet" });
});
