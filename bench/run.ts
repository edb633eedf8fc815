import { availableParallelism, cpus } from "node:os";
import { print, tell } from "../src/cli/output.ts";
import { measureCall } from "./groups/call.ts";
import { measureChains } from "./groups/chains.ts";
import { measureEndurance } from "./groups/endurance.ts";
import { measureMemory } from "./groups/memory.ts";
import { measureMillion } from "./groups/million.ts";
import { measureOffline } from "./groups/offline.ts";
import { measurePostgres } from "./groups/postgres.ts";
import { measureSearch } from "./groups/search.ts";
import { measureSell } from "./groups/sell.ts";
import { measureStart } from "./groups/start.ts";
import { measureTools } from "./groups/tools.ts";
import { type Measure, measureTable } from "./measure-table.ts";
import { type Rig, withRig } from "./rig.ts";

const GROUPS: Record<string, (rig: Rig) => Promise<Measure[]>> = {
  start: measureStart,
  call: measureCall,
  chains: measureChains,
  sell: measureSell,
  offline: measureOffline,
  memory: measureMemory,
  search: measureSearch,
  million: measureMillion,
  endurance: measureEndurance,
  tools: measureTools,
  postgres: measurePostgres,
};

const asked = process.argv.slice(2);
const unknown = asked.find((name) => !Object.hasOwn(GROUPS, name));
if (unknown !== undefined) {
  tell(`There is no group "${unknown}". The groups are ${Object.keys(GROUPS).join(", ")}.`);
  process.exit(2);
}

const measures: Measure[] = [];
await withRig(async (rig) => {
  for (const [name, measure] of Object.entries(GROUPS)) {
    if (asked.length > 0 && !asked.includes(name)) continue;
    tell(`Measuring ${name}…`);
    measures.push(...(await measure(rig)));
  }
});

const machine = `${availableParallelism()} × ${cpus()[0]?.model}, ${process.platform} ${process.arch}`;
print("", `Node ${process.version}, ${machine}`, "", ...measureTable(measures));
