import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { runInNewContext } from "node:vm";

// Read from the source, so that a limit need not be exported for the manual's sake.

const SOURCE = fileURLToPath(new URL("../../src/", import.meta.url));
const CONSTANT = /^(export )?const ([A-Z][A-Z0-9_]*) = ([-\w .*/+()]+);/gm;

/** Every constant at the top of a file that is a number, or arithmetic on others. */
export const CONSTANTS = readdirSync(SOURCE, { recursive: true })
  .filter((file) => /\.tsx?$/.test(file))
  .flatMap((file) =>
    [...readFileSync(SOURCE + file, "utf8").matchAll(CONSTANT)].map(([, exported, name, expression]) => ({
      file: file.replaceAll("\\", "/"),
      name,
      exported: Boolean(exported),
      expression,
    })),
  );

export function figureOf(file, name) {
  const found = CONSTANTS.find((each) => each.name === name && each.file === file);
  if (!found) throw new Error(`src/${file} has no constant ${name}.`);
  const arithmetic = found.expression.replace(/\b[A-Z][A-Z0-9_]*/g, (other) => {
    const named = CONSTANTS.filter((each) => each.name === other);
    const meant = named.find((each) => each.file === file) ?? named.find((each) => each.exported);
    return `(${figureOf(meant?.file, other)})`;
  });
  return Number(runInNewContext(arithmetic));
}
