import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { fileURLToPath } from "node:url";

/** The folders of `src/`, top first. One may import from its own row and from those below it. */
export const LAYERS: readonly (readonly string[])[] = [
  ["main.ts", "index.ts"],
  ["cli"],
  ["library"],
  ["sandbox"],
  ["console", "hub", "paywall"],
  ["server"],
  ["tools"],
  ["remote-tools"],
  ["skills"],
  ["offline", "bazaar", "cards", "watch"],
  ["purchase"],
  ["protocols"],
  ["spending", "wallet"],
  ["store", "net"],
  ["config"],
  ["core"],
];

/** What only some folders may touch. */
const PRESERVES: readonly { what: string; sign: RegExp; folders: readonly string[] }[] = [
  { what: "reads the environment", sign: /\bprocess\.env\b/, folders: ["config"] },
  { what: "opens connections", sign: /^import (?!type).* from "(?:undici|node:https|node:tls)"/m, folders: ["net"] },
  {
    what: "writes the ledger",
    sign: /\.(?:insertInto|updateTable|deleteFrom)\("(?:payments|events|totals)"/,
    folders: ["spending", "store"],
  },
  { what: "knows MCP", sign: /from "@modelcontextprotocol\//, folders: ["server", "tools", "remote-tools", "sandbox"] },
];

const IMPORT = /(?:from |import\(|import )"(\.[^"]+)"/g;

/** `path` is relative to `src/`. */
export function breachesIn(path: string, text: string): string[] {
  const [folder = ""] = path.split(sep);
  const rankOf = (name: string): number => LAYERS.findIndex((row) => row.includes(name));
  if (rankOf(folder) < 0) return [`${path} is in no layer`];

  const upward = [...text.matchAll(IMPORT)].flatMap(([, target = ""]) => {
    const [imported = ""] = join(dirname(path), target).split(sep);
    return imported !== ".." && rankOf(imported) < rankOf(folder)
      ? [`${path} imports from ${imported}, which is above it`]
      : [];
  });
  const trespasses = PRESERVES.filter(({ sign, folders }) => sign.test(text) && !folders.includes(folder));
  return [...upward, ...trespasses.map(({ what, folders }) => `${path} ${what}, which only ${folders.join(", ")} may`)];
}

export function breaches(source = fileURLToPath(new URL("../src", import.meta.url))): string[] {
  return readdirSync(source, { recursive: true, withFileTypes: true })
    .filter((entry) => /\.tsx?$/.test(entry.name))
    .map((entry) => join(entry.parentPath, entry.name))
    .flatMap((file) => breachesIn(relative(source, file), readFileSync(file, "utf8")));
}
