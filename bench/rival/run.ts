import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { tell } from "../../src/cli/output.ts";
import { messageOf } from "../../src/core/errors.ts";
import { findInstall } from "./install.ts";
import { runOnLoopbackAlone } from "./namespace.ts";

const USAGE = [
  "Usage: npm run bench:rival -- RIVAL_FOLDER [PURSER_FOLDER]",
  "  RIVAL_FOLDER   after: npm install --prefix RIVAL_FOLDER --ignore-scripts agentcash@0.14",
  "  PURSER_FOLDER  for the install size, after npm pack and:",
  "                 npm install --prefix PURSER_FOLDER --ignore-scripts --omit=optional ./purser-mcp-*.tgz",
];

// npm runs a script in the package's folder, and keeps the user's in INIT_CWD.
const folders = process.argv.slice(2).map((folder) => resolve(process.env.INIT_CWD ?? ".", folder));
const [rivalFolder, purserFolder, extra] = folders;

try {
  if (!rivalFolder || extra) throw new Error("Give one folder or two.");
  findInstall(rivalFolder, "agentcash");
  if (purserFolder) findInstall(purserFolder, "purser-mcp");
} catch (error) {
  tell(messageOf(error), ...USAGE);
  process.exit(2);
}

process.exitCode = runOnLoopbackAlone(fileURLToPath(new URL("compare.ts", import.meta.url)), folders);
