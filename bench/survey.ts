import { basename } from "node:path";
import { print, tell } from "../src/cli/output.ts";
import { messageOf } from "../src/core/errors.ts";
import { countTable } from "./survey/count-table.ts";
import { judge, type Verdicts } from "./survey/judge.ts";
import { readSample } from "./survey/read-sample.ts";

function survey(path: string): string[] {
  const { kind, bodies } = readSample(path);
  const main = bodies.map((body) => judge(body, "main"));
  const test = bodies.map((body) => judge(body, "test"));
  const tableOf = (subject: string, part: keyof Verdicts): string[] =>
    countTable(
      subject,
      main.flatMap((verdicts) => verdicts[part]),
      test.flatMap((verdicts) => verdicts[part]),
    );
  return [basename(path), "", ...tableOf(kind, "challenge"), "", ...tableOf("offers", "offers"), ""];
}

const paths = process.argv.slice(2);
if (paths.length === 0) {
  tell("Usage: npm run survey -- FILE...", 'Each file is JSONL with {"url", "body"} on each line, or a Bazaar page.');
  process.exitCode = 2;
}
for (const path of paths) {
  try {
    print(...survey(path));
  } catch (error) {
    tell(`Cannot survey ${path}: ${messageOf(error)}`);
    process.exitCode = 1;
  }
}
