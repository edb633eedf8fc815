import { readFileSync, writeFileSync } from "node:fs";
import { GENERATED, regenerate } from "./docs/pages.ts";

for (const page of Object.keys(GENERATED)) {
  const file = new URL(`../${page}`, import.meta.url);
  const before = readFileSync(file, "utf8");
  const after = regenerate(page, before);
  if (after !== before) writeFileSync(file, after);
  console.log(`${page}: ${after === before ? "up to date" : "rewritten"}`);
}
