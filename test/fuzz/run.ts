import { spawnSync } from "node:child_process";
import { randomInt } from "node:crypto";

// npm run fuzz [-- vitest's filters]. FUZZ_SEED and FUZZ_SCALE replay a run.
const { FUZZ_SEED = String(randomInt(2 ** 30)), FUZZ_SCALE = "50" } = process.env;
console.log(`FUZZ_SEED=${FUZZ_SEED} FUZZ_SCALE=${FUZZ_SCALE}`);
const filters = process.argv.length > 2 ? process.argv.slice(2) : ["test/fuzz/"];
const { status } = spawnSync(
  process.execPath,
  ["node_modules/vitest/vitest.mjs", "run", "--testTimeout=3600000", ...filters],
  { stdio: "inherit", env: { ...process.env, FUZZ_SEED, FUZZ_SCALE } },
);
process.exit(status ?? 1);
