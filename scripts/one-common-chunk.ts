import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import type { Plugin } from "esbuild";

/** What nearly every command loads, through these and their own imports. */
const COMMON = ["src/purchase/purser.ts", "src/tools/toolsets.ts", "src/offline/background.ts"].map((path) =>
  resolve(path),
);

/**
 * esbuild makes a chunk for each set of entries that share some code, so the common code would come in a hundred files,
 * and Node takes longer to find each than to run it. If every entry imports all of it, it is one.
 */
export function oneCommonChunk(entryPoints: readonly string[]): Plugin {
  const sources = readdirSync("src", { recursive: true, encoding: "utf8" }).filter((path) => path.endsWith(".ts"));
  const lazy = sources.flatMap((path) => importsOf(resolve("src", path), /import\(\s*"(\.[^"]+)"/g));
  const entries = new Set([...entryPoints.map((path) => resolve(path)), ...lazy]);

  const common = new Set(COMMON);
  for (const path of common)
    for (const imported of importsOf(path, /^(?:import|export) (?!type )[^;]*?"(\.[^"]+\.ts)";/gm))
      common.add(imported);
  const imports = COMMON.map((path) => `import ${JSON.stringify(path)};`).join("");

  return {
    name: "one-common-chunk",
    setup: (bundler) =>
      bundler.onLoad({ filter: /\.ts$/ }, ({ path }) =>
        entries.has(path) && !common.has(path)
          ? { contents: `${readFileSync(path, "utf8")}\n${imports}`, loader: "ts" }
          : undefined,
      ),
  };
}

function importsOf(path: string, pattern: RegExp): string[] {
  return [...readFileSync(path, "utf8").matchAll(pattern)].map(([, target = ""]) => join(dirname(path), target));
}
