import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";

const TSC = join(dirname(createRequire(import.meta.url).resolve("typescript/package.json")), "bin", "tsc");

/** Only the files that tsconfig.types.json lists: the rest name packages that are bundled, and so not installed. */
export function writeDeclarations(): void {
  execFileSync(process.execPath, [TSC, "--project", "tsconfig.types.json"], { stdio: "inherit" });
  for (const name of readdirSync("dist", { recursive: true, encoding: "utf8" })) {
    if (!name.endsWith(".d.ts")) continue;
    const path = join("dist", name);
    // tsc keeps the sources' .ts endings, which name no file in the package.
    writeFileSync(path, readFileSync(path, "utf8").replace(/(from "\.[^"]*)\.ts"/g, '$1.js"'));
  }
}
