import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const HERE = fileURLToPath(new URL(".", import.meta.url));
const SOURCE = resolve(HERE, "../../src");

/** What src/ gets in place of a module. All else in it runs as it is written. */
const MACHINE = {
  "node:fs": "fs.ts",
  "node:crypto": "crypto.ts",
  "node:timers/promises": "timers.ts",
  uuid: "uuid.ts",
  "tiny-secp256k1": "secp256k1.ts",
  "net/http-client.ts": "http-client.ts",
  "core/log.ts": "log.ts",
  "store/ledger-file.ts": "ledger-file.ts",
};

/** Packages that no run loads. Leaving them out makes the build quick. */
const UNUSED = /^(?:@solana|@stellar|@x402|mppx|undici|pg$)/;

const inSource = (path) => relative(SOURCE, path).replaceAll(sep, "/");

/** Builds the worker. `edits` are changes to src/ for this build alone, each as [file, text, replacement]. */
export async function bundleWorker(edits = []) {
  const folder = mkdtempSync(join(tmpdir(), "purser-simulation-"));
  const remove = () => rmSync(folder, { recursive: true, force: true });
  const path = join(folder, "worker.mjs");
  await build({
    entryPoints: [join(HERE, "worker.ts")],
    outfile: path,
    bundle: true,
    format: "esm",
    platform: "node",
    target: "node20",
    mainFields: ["module", "main"],
    // The worker is built outside the project, and must still find libsql.
    define: { "import.meta.url": JSON.stringify(import.meta.url) },
    plugins: [onSimulatedMachine(edits)],
    logLevel: "silent",
  }).catch((error) => {
    remove();
    throw error;
  });
  return { path, remove };
}

function onSimulatedMachine(edits) {
  return {
    name: "simulated machine",
    setup(builder) {
      builder.onResolve({ filter: UNUSED }, ({ path }) => ({ path, namespace: "unused" }));
      builder.onLoad({ filter: /./, namespace: "unused" }, ({ path }) => ({
        contents: `module.exports = {}; throw new Error("${path} is not in the simulation");`,
      }));
      builder.onResolve({ filter: /^node:|^uuid$|^tiny-|^viem$|\/(http-client|log|ledger-file)\.ts$/ }, (asked) => {
        const { path, importer, resolveDir } = asked;
        if (!importer.startsWith(SOURCE)) return undefined;
        const hashing = path === "viem" && inSource(importer) === "wallet/evm/typed-data.ts";
        const part = hashing ? "typed-hash.ts" : (MACHINE[path] ?? MACHINE[inSource(resolve(resolveDir, path))]);
        return part && { path: join(HERE, "machine", part) };
      });
      builder.onLoad({ filter: /\.ts$/ }, ({ path }) => {
        if (!path.startsWith(SOURCE)) return undefined;
        let contents = readFileSync(path, "utf8").replaceAll("Math.random()", "seededRandom()");
        for (const [file, text, replacement] of edits.filter(([file]) => file === inSource(path))) {
          if (!contents.includes(text)) throw new Error(`src/${file} no longer has the text to replace: ${text}`);
          contents = contents.replace(text, () => replacement);
        }
        return { contents, loader: "ts" };
      });
    },
  };
}
