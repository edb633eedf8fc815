import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { ListToolsResultSchema } from "@modelcontextprotocol/sdk/types.js";
import { VERSION } from "../../src/core/version.ts";
import type { Measure } from "../measure-table.ts";
import type { Launch, Rig } from "../rig.ts";
import { alternate } from "../rounds.ts";

const ROUNDS = 25;
const MAX_RATIO = 1;

export async function measureStart(rig: Rig): Promise<Measure[]> {
  const launch = await rig.newPurser();
  const { purser, bare, bundledBare } = await alternate(ROUNDS, {
    purser: () => timeStart(launch),
    bare: () => timeStart(rig.bare),
    bundledBare: () => timeStart(rig.bundledBare),
  });
  const start = { name: "start to tools/list", unit: "ms", purser } as const;
  return [
    { ...start, baseline: { name: "bare", figure: bare }, atMost: MAX_RATIO },
    { ...start, baseline: { name: "bare, bundled", figure: bundledBare } },
  ];
}

export async function timeStart({ args, env }: Launch): Promise<number> {
  const client = new Client({ name: "purser-bench", version: VERSION });
  const start = performance.now();
  try {
    await client.connect(new StdioClientTransport({ command: process.execPath, args, env }));
    // `listTools` goes on to compile the output schemas, which is the client's work, after the answer.
    const { tools } = await client.request({ method: "tools/list" }, ListToolsResultSchema);
    if (tools.length === 0) throw new Error(`${args[0]} lists no tools.`);
    return performance.now() - start;
  } finally {
    await client.close();
  }
}
