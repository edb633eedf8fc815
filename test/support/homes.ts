import { randomBytes } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { generatePrivateKey, privateKeyToAddress } from "viem/accounts";
import { onTestFinished } from "vitest";
import { rpcVariable } from "../../src/config/variables.ts";
import { NETWORKS } from "../../src/core/networks.ts";

/** Nothing listens on port 1. */
export const DEAD_URL = "http://127.0.0.1:1";

/** Under every test's own settings, so that no default host is ever contacted. */
export const NO_CHAIN = {
  ...Object.fromEntries(NETWORKS.map((network) => [rpcVariable(network), DEAD_URL])),
  PURSER_TRUST_URL: DEAD_URL,
  PURSER_BAZAAR_URLS: "off",
  PURSER_X402_LIST_URL: "off",
  REGISTRY_URL: "off",
};

export function tempFolder() {
  const folder = mkdtempSync(join(tmpdir(), "purser-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Set by scripts/with-postgres.sh. Every test's home then keeps its ledger there. */
export const POSTGRES_URL = process.env.TEST_POSTGRES_URL;

/** Gives a home a schema of its own, where the tests are run on PostgreSQL. */
export function onEngine(environment) {
  if (!POSTGRES_URL) return environment;
  return { PURSER_DATABASE_URL: `${POSTGRES_URL}?schema=test_${randomBytes(8).toString("hex")}`, ...environment };
}

/** A home that does not exist yet, with no key and no chain. */
export function emptyHome(extra = {}) {
  return onEngine({ ...NO_CHAIN, PURSER_HOME: join(tempFolder(), "home"), ...extra });
}

/** A key on Base Sepolia with no chain behind it, for tests that look only at what is signed. */
export function signer(extra = {}) {
  return emptyHome({ NETWORK: "base-sepolia", EVM_PRIVATE_KEY: generatePrivateKey(), ...extra });
}

export function randomAddress() {
  return privateKeyToAddress(generatePrivateKey());
}
