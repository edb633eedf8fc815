import { availableParallelism, cpus } from "node:os";
import { print, table, tell } from "../../src/cli/output.ts";
import { type Measure, measureTable } from "../measure-table.ts";
import { withRig } from "../rig.ts";
import { RIVAL_NETWORK, withAgentcash } from "./agentcash.ts";
import { purserContender } from "./contender.ts";
import { findInstall, installedMegabytes } from "./install.ts";
import { type LostAnswer, loseAnswer } from "./lost-answer.ts";
import { measureNewProcess, measureStart, measureWarmCall, sideBySide } from "./measures.ts";
import { requireLoopbackAlone } from "./namespace.ts";

// run.ts starts this inside the namespace, with the folders that it has checked.
requireLoopbackAlone();
const [rivalFolder = "", purserFolder] = process.argv.slice(2);
const install = findInstall(rivalFolder, "agentcash");

await withRig(
  (rig) =>
    withAgentcash(rig, install, async (rival) => {
      const sides = { purser: purserContender(rig), rival };
      tell("Measuring a lost answer…");
      const lost = [
        ["after a lost answer and one retry", "signatures", "settled", "goods on the retry"],
        ["Purser", ...cellsOf(await loseAnswer(sides.purser, rig.officialSeller))],
        ["agentcash", ...cellsOf(await loseAnswer(rival, rig.officialSeller))],
      ];
      tell("Measuring start, calls and memory…");
      const measures = [
        await measureStart(sides),
        await measureWarmCall(sides, rig.instantSeller),
        ...(await measureNewProcess(sides, rig.instantSeller)),
        ...measureInstalls(),
      ];
      const machine = `${availableParallelism()} × ${cpus()[0]?.model}, ${process.platform} ${process.arch}`;
      const heading = `agentcash ${install.version}, Node ${process.version}, ${machine}`;
      print("", heading, "", ...table(lost), "", ...measureTable(measures));
    }),
  RIVAL_NETWORK,
);

function cellsOf({ signatures, settled, delivered }: LostAnswer): string[] {
  return [String(signatures), String(settled), delivered ? "yes" : "no"];
}

function measureInstalls(): Measure[] {
  if (!purserFolder) {
    tell("The install size is left out: it needs a second folder, with Purser's tarball installed in it.");
    return [];
  }
  const purser = installedMegabytes(findInstall(purserFolder, "purser-mcp"));
  return [{ ...sideBySide("install size", "MB", { purser, rival: installedMegabytes(install) }), atMost: 1 }];
}
