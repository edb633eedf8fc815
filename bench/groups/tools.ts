import type { Measure } from "../measure-table.ts";
import type { Rig } from "../rig.ts";
import { withAgent } from "../with-agent.ts";

const MAX_KB = 10;
const BYTES_PER_KB = 1000;

export async function measureTools(rig: Rig): Promise<Measure[]> {
  const { tools } = await withAgent(await rig.newPurser(), ({ client }) => client.listTools());
  const shownToModel = tools.map(({ name, description, inputSchema }) => ({ name, description, inputSchema }));
  const purser = Buffer.byteLength(JSON.stringify(shownToModel)) / BYTES_PER_KB;
  return [{ name: `definitions of ${tools.length} tools`, unit: "kB", purser, atMost: MAX_KB }];
}
