import { generatePrivateKey } from "viem/accounts";
import { expect, test } from "vitest";
import { parseConfigFile } from "../../src/config/config-file.ts";
import { readImport } from "../../src/wallet/key-import.ts";
import { parseWalletFile } from "../../src/wallet/wallet-file.ts";

const evm = generatePrivateKey();
const walletFile = (version) => Buffer.from(JSON.stringify({ version, network: "base", createdAt: "", keys: { evm } }));

test("a version saved as text is the same version", async () => {
  expect((await parseWalletFile(walletFile("1"), "w").value.keys()).value).toEqual({ evm });
  expect(parseWalletFile(walletFile("2"), "w").error.message).toBe("w has format 2, from a newer Purser.");
});

test.each([parseConfigFile, parseWalletFile, readImport])("reader %# names a Markdown fence", async (read) => {
  expect((await read(Buffer.from("```json\n{}\n```\n"), "f")).error.message).toBe(
    "f has Markdown's ``` lines around its JSON.",
  );
});

test("importing a copy of wallet.json says how to restore it", async () => {
  expect((await readImport(walletFile(1), "w")).error.next).toContain("Copy it, as wallet.json");
});

test.each([`EVM_PRIVATE_KEY=${evm} # the agent's`, `# the agent's\r\nexport EVM_PRIVATE_KEY="${evm}"\r\n# old\r\n`])(
  "comments around a key are passed over, case %#",
  async (text) => {
    expect((await readImport(Buffer.from(text), "f", "evm")).value).toEqual({ keys: { evm } });
  },
);
