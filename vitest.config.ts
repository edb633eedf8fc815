import { defineConfig } from "vitest/config";

const FLEET = "test/fleet/**/*.test.ts";
/** The ledger's and the queue's tests, which run on both engines. */
const ON_POSTGRES = [
  "test/{spending,offline,hub,watch,cards}/**/*.test.ts",
  "test/purchase/{retries,limits}.test.ts",
  "test/paywall/sell.test.ts",
  FLEET,
];

export default defineConfig({
  test: {
    ...(process.env.TEST_POSTGRES_URL
      ? { include: ON_POSTGRES }
      : { include: ["test/**/*.test.ts"], exclude: [FLEET, "test/{browser,ecosystem}/**"] }),
    setupFiles: ["test/support/setup.ts"],
    // Loading viem once for each worker, not once for each file, halves the run.
    isolate: false,
    maxWorkers: 2,
    // On PostgreSQL each statement is a round trip, and each home a new set of tables.
    testTimeout: process.env.TEST_POSTGRES_URL ? 120_000 : 30_000,
    hookTimeout: 30_000,
    expect: { poll: { timeout: 15_000, interval: 25 } },
  },
});
