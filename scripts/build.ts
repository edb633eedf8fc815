import { chmodSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { build, type Plugin } from "esbuild";
import { writeDeclarations } from "./declarations.ts";
import { oneCommonChunk } from "./one-common-chunk.ts";
import { thirdPartyNotices } from "./third-party-notices.ts";

const ENTRY_POINTS = ["src/main.ts", "src/index.ts"];
const manifest: { dependencies: Record<string, string> } = JSON.parse(readFileSync("package.json", "utf8"));

/** zod exports its messages in some sixty languages, which every start would parse. English is imported apart. */
const withoutZodLocales: Plugin = {
  name: "without-zod-locales",
  setup: (bundler) => bundler.onLoad({ filter: /zod[/\\]v4[/\\]locales[/\\]index\.js$/ }, () => ({ contents: "" })),
};

/** The MCP SDK brings Ajv for `elicitInput` alone. Purser checks a dialog's answer itself, and Ajv is a sixth of the start's code. */
const withoutAjv: Plugin = {
  name: "without-ajv",
  setup: (bundler) =>
    bundler.onLoad({ filter: /@modelcontextprotocol[/\\]server[/\\]dist[/\\]shimsNode\.mjs$/ }, () => ({
      contents: `export const { process } = globalThis;
        export class DefaultJsonSchemaValidator {
          getValidator() { throw new Error("Ajv is left out of the build: see scripts/build.ts"); }
        }`,
    })),
};

rmSync("dist", { recursive: true, force: true });

// Bundling is what makes the start fast, and each dynamic import becomes a chunk that loads on first use.
// Only the packages that load a binary from their own folder stay outside.
const { metafile } = await build({
  entryPoints: ENTRY_POINTS,
  outdir: "dist",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20",
  mainFields: ["module", "main"],
  external: [...Object.keys(manifest.dependencies), "@x402/paywall"],
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
  legalComments: "none",
  plugins: [oneCommonChunk(ENTRY_POINTS), withoutZodLocales, withoutAjv],
  metafile: true,
  banner: {
    js: 'import { createRequire as bundleRequire } from "node:module"; const require = bundleRequire(import.meta.url);',
  },
});

const page = await build({
  entryPoints: ["main.tsx", "main.css", "index.html", "icon.svg"].map((file) => `src/console/page/${file}`),
  outdir: "dist/console",
  bundle: true,
  format: "esm",
  target: ["chrome123", "firefox120", "safari17.5"],
  loader: { ".html": "copy", ".svg": "copy" },
  minify: true,
  legalComments: "none",
  metafile: true,
});

writeDeclarations();
chmodSync("dist/main.js", 0o755);
const outputs = { ...metafile.outputs, ...page.metafile.outputs };
writeFileSync("dist/THIRD-PARTY-NOTICES.txt", thirdPartyNotices({ ...metafile, outputs }));
