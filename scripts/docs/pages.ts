import { execFileSync } from "node:child_process";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { settingsBlocks } from "./settings.ts";
import { toolBlocks } from "./tools.ts";

/** The pages that have generated parts, and each part by the name in its marker. */
export const GENERATED: Record<string, () => Record<string, string>> = {
  "docs/tools.md": toolBlocks,
  "docs/settings.md": settingsBlocks,
};

const BIOME = createRequire(import.meta.url).resolve("@biomejs/biome/bin/biome");
const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const BLOCK = /(<!-- npm run docs: (\S+) -->)[\s\S]*?(<!-- end -->)/g;

/** Throws unless markers and parts pair up, so that a new tool cannot be left out of its page. */
export function regenerate(page: string, text: string): string {
  const blocks = new Map(Object.entries(GENERATED[page]?.() ?? {}));
  const filled = text.replace(BLOCK, (_all, start: string, name: string, end: string) => {
    const block = blocks.get(name);
    if (!blocks.delete(name)) throw new Error(`${page} has a marker for ${name}, which is unknown or marked twice.`);
    return `${start}\n\n${block}\n\n${end}`;
  });
  const [unplaced] = blocks.keys();
  if (unplaced) throw new Error(`${page} needs the lines <!-- npm run docs: ${unplaced} --> and <!-- end -->.`);
  return formatted(page, filled);
}

/** Biome aligns tables, and would otherwise undo each run. */
function formatted(page: string, input: string): string {
  return execFileSync(process.execPath, [BIOME, "format", `--stdin-file-path=${page}`], {
    cwd: ROOT,
    input,
    encoding: "utf8",
  });
}
