import { join } from "node:path";
import { expect, test } from "vitest";
import { breaches, breachesIn } from "../scripts/layers.ts";

test("imports point one way, and each preserve is kept", () => {
  expect(breaches()).toEqual([]);
});

test.each([
  ["net", 'import { buy } from "../purchase/buy.ts";', /imports from purchase/],
  ["core", 'await import("../cli/serve.ts");', /imports from cli/],
  ["purchase", "process.env.HOME", /reads the environment/],
  ["hub", 'tx.updateTable("payments")', /writes the ledger/],
  ["utils", "", /no layer/],
])("a breach in %s is seen", (folder, text, breach) => {
  expect(breachesIn(join(folder, "a.ts"), text)).toEqual([expect.stringMatching(breach)]);
});
