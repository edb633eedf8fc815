import { type ChildProcess, fork } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { tell } from "../../src/cli/output.ts";
import { SECOND } from "../../src/core/clock.ts";
import type { Measure } from "../measure-table.ts";
import type { Rig } from "../rig.ts";
import { alternate } from "../rounds.ts";

const HOLDER = fileURLToPath(new URL("../hold-process.ts", import.meta.url));
const ROUNDS = 3;
const HOLDS_PER_ROUND = 200;

/** All processes hold against one budget. */
export async function measurePostgres(rig: Rig): Promise<Measure[]> {
  const server = process.env.TEST_POSTGRES_URL;
  if (!server) {
    tell("Skipped, as there is no PostgreSQL. Run: scripts/with-postgres.sh npm run bench -- postgres");
    return [];
  }
  const url = new URL(server);
  url.searchParams.set("schema", `bench_${randomBytes(8).toString("hex")}`);
  const env = { ...(await rig.newPurser()).env, PURSER_DATABASE_URL: url.href };
  const holders = Array.from({ length: 4 }, () => fork(HOLDER, { env }));
  try {
    await Promise.all(holders.map(heardFrom));
    await holdsPerSecond(holders);
    const from = (count: number) => () => holdsPerSecond(holders.slice(0, count));
    const rates = await alternate(ROUNDS, { "1 process": from(1), "2 processes": from(2), "4 processes": from(4) });
    return Object.entries(rates)
      .sort()
      .map(([who, purser]) => ({ name: `holds on PostgreSQL, ${who}`, unit: "/s", purser }));
  } finally {
    for (const holder of holders) holder.kill();
  }
}

async function holdsPerSecond(holders: readonly ChildProcess[]): Promise<number> {
  const start = performance.now();
  for (const holder of holders) holder.send(HOLDS_PER_ROUND / holders.length);
  await Promise.all(holders.map(heardFrom));
  return HOLDS_PER_ROUND / ((performance.now() - start) / SECOND);
}

async function heardFrom(holder: ChildProcess): Promise<void> {
  const [message] = await once(holder, "message");
  if (message !== "done") throw new Error(`A hold failed: ${message}`);
}
