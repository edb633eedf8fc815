import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/ecosystem/*.check.ts"],
    isolate: false,
    maxWorkers: 2,
    testTimeout: 600_000,
    hookTimeout: 600_000,
    expect: { poll: { timeout: 60_000, interval: 50 } },
  },
});
