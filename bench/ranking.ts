import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { refreshIndex } from "../src/bazaar/refresh.ts";
import { searchListings } from "../src/bazaar/search.ts";
import { print, tell } from "../src/cli/output.ts";
import type { Result } from "../src/core/errors.ts";
import { nobody } from "../src/purchase/caller.ts";
import { createPurser } from "../src/purchase/purser.ts";
import { onlyDirectory, serveDirectory } from "./serve-directory.ts";

interface Labelled {
  query: string;
  relevant: string[];
}

const given = process.argv.slice(2);
const [listingsPath, ...queryPaths] = given.filter((argument) => argument !== "--misses");
if (!listingsPath || queryPaths.length === 0) {
  tell(
    "Usage: npm run ranking -- LISTINGS QUERIES... [--misses]",
    'LISTINGS is a Bazaar page. Each line of QUERIES is {"query", "relevant": [URL, ...]}.',
  );
  process.exit(2);
}

const page = JSON.parse(readFileSync(listingsPath, "utf8"));
const rows: unknown[] = page.items ?? page.resources ?? page;
const directory = await serveDirectory(rows.length, (n) => rows[n]);
const home = mkdtempSync(join(tmpdir(), "purser-ranking-"));
const purser = createPurser({ environment: { PURSER_HOME: home, ...onlyDirectory(directory.url) }, local: true });
try {
  const context = valueIn(purser.context());
  const [crawled] = valueIn(await refreshIndex(context, { foreground: true }));
  print(crawled?.error?.message ?? `${crawled?.listings} listings, ${crawled?.skipped} skipped`);
  for (const path of queryPaths) {
    const places: number[] = [];
    for (const { query, relevant } of readQueries(path)) {
      const { results } = valueIn(await searchListings(context, { query }, nobody()));
      const right = new Set(relevant.map((url) => new URL(url).href));
      const place = results.findIndex(({ url }) => right.has(url)) + 1;
      places.push(place);
      if (place !== 1 && given.includes("--misses")) print(`  ${place || "-"}  ${query}  (first: ${results[0]?.url})`);
    }
    print(`${places.length} queries: top-1 ${share(places, 1)}, top-3 ${share(places, 3)}`);
  }
} finally {
  await Promise.all([purser.close(), directory.close()]);
  rmSync(home, { recursive: true, force: true });
}

function readQueries(path: string): Labelled[] {
  const lines = readFileSync(path, "utf8").split("\n");
  return lines.filter((line) => line.trim()).map((line) => JSON.parse(line));
}

function share(places: readonly number[], top: number): string {
  const hits = places.filter((place) => place >= 1 && place <= top).length;
  return `${((100 * hits) / places.length).toFixed(1)}% (${hits})`;
}

function valueIn<T>(result: Result<T>): T {
  if (!result.ok) throw new Error(result.error.message);
  return result.value;
}
