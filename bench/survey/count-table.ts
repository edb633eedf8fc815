import { table } from "../../src/cli/output.ts";
import { PAYABLE } from "./judge.ts";

/** How often each verdict occurs in each realm: the payable first, and then the commonest reason. */
export function countTable(subject: string, main: readonly string[], test: readonly string[]): string[] {
  const count = (verdicts: readonly string[], wanted: string): number =>
    verdicts.filter((verdict) => verdict === wanted).length;
  const both = [...main, ...test];
  const reasons = [...new Set(both)]
    .filter((verdict) => verdict !== PAYABLE)
    .sort((a, b) => count(both, b) - count(both, a));
  const rows = [PAYABLE, ...reasons].map((verdict) => [`${count(main, verdict)}`, `${count(test, verdict)}`, verdict]);
  return table([["main", "test", `of ${main.length} ${subject}`], ...rows], "  ");
}
