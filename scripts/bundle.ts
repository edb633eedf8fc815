import { execFileSync, execSync } from "node:child_process";
import { cpSync, existsSync, mkdtempSync, readFileSync, realpathSync, rmSync, statSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join, relative, resolve } from "node:path";
import { Command } from "commander";

interface Package {
  name: string;
  version: string;
  engines: { node: string };
  dependencies?: Record<string, string>;
  optionalDependencies?: Record<string, string>;
}

/** The packer is installed apart, so that it does not weigh on everyone's install. */
const TOOLS = "test/ecosystem";
const MCPB = join(TOOLS, "node_modules/@anthropic-ai/mcpb/dist/cli/cli.js");
const MODULES = realpathSync("node_modules");

const { withLibsql, output } = new Command("npm run bundle --")
  .description("Packs the built program as an extension for Claude Desktop.")
  .option("--with-libsql", "add this platform's native SQLite, for a host that runs Node 20")
  .option("--output <file>", "where to write the bundle", "purser.mcpb")
  .parse()
  .opts<{ withLibsql?: boolean; output: string }>();

const own = packageIn(".");
const manifest = JSON.parse(readFileSync("manifest.json", "utf8"));
if (withLibsql) manifest.compatibility = { platforms: [process.platform], runtimes: { node: own.engines.node } };

if (!existsSync(MCPB)) execSync("npm ci --omit=dev --ignore-scripts", { cwd: TOOLS, stdio: "inherit" });

const stage = mkdtempSync(join(tmpdir(), "purser-bundle-"));
try {
  for (const path of ["dist", "LICENSE"]) cpSync(path, join(stage, path), { recursive: true });
  writeFileSync(join(stage, "manifest.json"), JSON.stringify(manifest, null, 2));
  writeFileSync(join(stage, "package.json"), JSON.stringify({ name: own.name, version: own.version, type: "module" }));
  // Claude Desktop on macOS refuses native addons. A SQLite in WebAssembly is no way out: it cannot take the file
  // locks that keep two processes from spending one budget twice. So the bundle relies on Node's own SQLite.
  for (const name of Object.keys(own.dependencies ?? {})) {
    if (name !== "libsql" || withLibsql) copyPackage(folderOf(name, ".") ?? missing(name));
  }
  execFileSync(process.execPath, [MCPB, "pack", stage, resolve(output)], { stdio: ["ignore", "ignore", "inherit"] });
} finally {
  rmSync(stage, { recursive: true, force: true });
}

const where = withLibsql ? `on ${process.platform} ${process.arch}` : "on any platform";
const megabytes = (statSync(output).size / 1e6).toFixed(1);
console.log(`${output}: ${megabytes} MB. It needs Node ${manifest.compatibility.runtimes.node}, ${where}.`);
if (!withLibsql) console.log("For Node 20: npm run bundle -- --with-libsql");

/** With all that it needs, laid out as it is installed. */
function copyPackage(folder: string): void {
  cpSync(folder, join(stage, "node_modules", relative(MODULES, folder)), { recursive: true });
  const { dependencies = {}, optionalDependencies = {} } = packageIn(folder);
  for (const name of Object.keys(dependencies)) copyPackage(folderOf(name, folder) ?? missing(name));
  for (const name of Object.keys(optionalDependencies)) {
    const installed = folderOf(name, folder);
    if (installed) copyPackage(installed);
  }
}

function folderOf(name: string, from: string): string | undefined {
  const places = createRequire(resolve(from, "package.json")).resolve.paths(name) ?? [];
  const folder = places.map((place) => join(place, name)).find(existsSync);
  return folder && realpathSync(folder);
}

function packageIn(folder: string): Package {
  return JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
}

function missing(name: string): never {
  throw new Error(`${name} is not installed. Run npm ci.`);
}
