import { defineConfig } from "vitest/config";

const FLEET = "test/fleet/**/*.test.ts";
/** The ledger's and the queue's tests, which run on both engines. */
const ON_POSTGRES = [
  "test/{spending,offline,hub,watch,cards}/**/*.test.ts",
  "test/purchase/{retries,limits}.test.ts",
  "test/paywall/sell.test.ts",
  FLEET,
];

/** These start many processes or chains. `npm run test:slow` runs them, so that `npm test` stays near three minutes. */
const SLOW = [
  "test/e2e/{storm,parallel,offline}.test.ts",
  "test/limits/oversize.test.ts",
  "test/purchase/chain-audit.test.ts",
  "test/ways/permit2.test.ts",
  "test/cli/wallet.test.ts",
  "test/offline/{stellar-vouchers,card-sync}.test.ts",
  "test/paywall/sell.test.ts",
  "test/server/dialog.test.ts",
];

function filesFor(mode: string): { include: string[]; exclude?: string[] } {
  if (process.env.TEST_POSTGRES_URL) return { include: ON_POSTGRES };
  if (mode === "slow") return { include: SLOW };
  // Plain `vitest` runs both sets.
  const left = mode === "quick" ? SLOW : [];
  return { include: ["test/**/*.test.ts"], exclude: [FLEET, "test/{browser,ecosystem}/**", ...left] };
}

export default defineConfig(({ mode }) => ({
  test: {
    ...filesFor(mode),
    setupFiles: ["test/support/setup.ts"],
    // Loading viem once for each worker, not once for each file, halves the run.
    isolate: false,
    maxWorkers: 2,
    // On PostgreSQL each statement is a round trip, and each home a new set of tables.
    testTimeout: process.env.TEST_POSTGRES_URL ? 120_000 : 60_000,
    hookTimeout: 60_000,
    expect: { poll: { timeout: 15_000, interval: 25 } },
  },
}));
