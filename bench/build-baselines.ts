import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { type BuildOptions, build } from "esbuild";

const PLAIN_JS: BuildOptions = { format: "esm", platform: "node", target: "node20" };
const BUNDLED_AS_PURSER_IS: BuildOptions = {
  bundle: true,
  mainFields: ["module", "main"],
  minifyWhitespace: true,
  minifySyntax: true,
  legalComments: "none",
};

export type BaselineScripts = Record<"bare" | "bundledBare" | "stock" | "paywall", string>;

/** A TypeScript loader in a measured process would slow the baselines, and so flatter Purser. */
export async function buildBaselines(root: string, folder: string): Promise<BaselineScripts> {
  symlinkSync(join(root, "node_modules"), join(folder, "node_modules"), "junction");

  async function compile(source: string, name: string, options?: BuildOptions): Promise<string> {
    const outfile = join(folder, `${name}.mjs`);
    await build({ ...PLAIN_JS, ...options, entryPoints: [join(root, "bench", "baselines", source)], outfile });
    return outfile;
  }

  return {
    bare: await compile("bare.ts", "bare"),
    bundledBare: await compile("bare.ts", "bundled-bare", BUNDLED_AS_PURSER_IS),
    stock: await compile("stock.ts", "stock"),
    paywall: await compile("paywall.ts", "paywall"),
  };
}
