import { mkdirSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { stringify } from "yaml";
import { parseConfigFile } from "../../src/config/config-file.ts";
import { homeAt } from "../../src/config/home.ts";
import { readManifest } from "../../src/skills/manifest.ts";
import { readImport } from "../../src/wallet/key-import.ts";
import { terminalIn } from "../../src/wallet/terminal-file.ts";
import { Wallet } from "../../src/wallet/wallet.ts";
import { tempFolder } from "../support/homes.ts";
import { bentFile, bentJson, bentText, everySwap, saved } from "./bend.ts";
import { fuzz, taken } from "./fuzz.ts";
import { CONFIG, MANIFEST, newKeys } from "./samples.ts";

const keys = await newKeys();
const sealed = { scheme: "scrypt-17-8-1+aes-256-gcm", salt: "AAAA", iv: "AAAA", tag: "AAAA", data: "AAAA" };

function newHome() {
  const home = homeAt(tempFolder());
  mkdirSync(home.folder, { recursive: true });
  return home;
}

function takenDiscreetly(result) {
  for (const key of Object.values(keys)) expect(JSON.stringify(result.error ?? "")).not.toContain(key.slice(4, 36));
  return taken(result);
}

test("config.json", () =>
  fuzz(bentFile(CONFIG), { runs: 120, also: everySwap(CONFIG) }, (bytes) =>
    taken(parseConfigFile(Buffer.from(bytes), "config.json")),
  ));

test("wallet.json", () => {
  const home = newHome();
  const [plain, closed] = [{ keys }, { sealed }].map((secrets) => ({
    version: 1,
    network: "base",
    createdAt: "",
    ...secrets,
  }));
  const wallet = new Wallet(home, {}, Date.now);
  return fuzz(bentFile(plain, closed), { runs: 60, also: everySwap(plain) }, async (bytes) => {
    writeFileSync(home.wallet, bytes);
    return takenDiscreetly(await wallet.accounts());
  });
});

test("terminal.json", () => {
  const home = newHome();
  const [plain, closed] = ["ab".repeat(32), sealed].map((secret) => ({ version: 1, id: "till", secret }));
  return fuzz(bentFile(plain, closed), { runs: 40, also: everySwap(plain) }, async (bytes) => {
    writeFileSync(home.terminal, bytes);
    return taken(await terminalIn(home, {})());
  });
});

test("a key to import", () => {
  const foreign = { evmPrivateKey: keys.evm, stellarSecret: keys.stellar, network: "base" };
  const pasted = bentText(
    ...Object.values(keys),
    `export EVM_PRIVATE_KEY="${keys.evm}"`,
    `[${Array(64).fill(7)}]`,
    "word ".repeat(12),
  );
  return fuzz(fc.oneof(saved(pasted), bentFile(foreign)), { runs: 80, also: everySwap(foreign) }, async (bytes) =>
    takenDiscreetly(await readImport(Buffer.from(bytes), "The file", "evm")),
  );
});

test("a manifest", () => {
  const around = (yaml) => `---\n${yaml}\n---\n# Guide\n`;
  const yaml = `${stringify(MANIFEST)}one: &a { x: [1, 0x10] }\ntwo: { <<: *a }\nsla: !!str |\n  text`;
  const text = fc.oneof(bentJson(MANIFEST).map(around), bentText(around(yaml), `\`\`\`md\n${around(yaml)}\`\`\``));
  return fuzz(saved(text), { runs: 40 }, (bytes) => taken(readManifest(bytes)));
});
