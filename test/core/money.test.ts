import fc from "fast-check";
import { expect, test } from "vitest";
import { budgetUnits, formatMoney, parseUsdc, usdc } from "../../src/core/money.ts";

test.each([
  ["0.02", 20_000n],
  ["$0.02", 20_000n],
  [" $ 0.02 ", 20_000n],
  ["US$5", 5_000_000n],
  ["0.02 usdc", 20_000n],
  [".5", 500_000n],
  ["20.", 20_000_000n],
  ["0", 0n],
  ["0.000001", 1n],
  ["0.1000000000", 100_000n],
  ["1,000.50", 1_000_500_000n],
  [0.1, 100_000n],
  [1e-6, 1n],
  [19.99, 19_990_000n],
])("%j is %s units", (typed, units) => {
  expect(parseUsdc(typed)).toEqual({ ok: true, money: usdc(units) });
});

test.each([
  ["two cents", /not an amount/],
  ["", /not an amount/],
  ["$", /not an amount/],
  ["0x10", /not an amount/],
  ["1.2.3", /not an amount/],
  ["€5", /not an amount/],
  ["1 000", /not an amount/],
  [Number.NaN, /not an amount/],
  [Number.POSITIVE_INFINITY, /not an amount/],
  ["-1", /negative/],
  ["-$1", /negative/],
  ["0,02", /comma/],
  ["1,000", /comma/],
  ["0.0000001", /6 decimals/],
  [1e-7, /6 decimals/],
  [0.1 + 0.2, /6 decimals/],
  ["1000000000", /billion/],
  ["1e999", /billion/],
  ["1".repeat(100), /too long/],
])("%j is refused, not rounded or guessed", (typed, why) => {
  expect(parseUsdc(typed)).toEqual({ ok: false, why: expect.stringMatching(why) });
});

test("amounts are shown in major units, with two decimals or all that matter", () => {
  expect([0n, 1n, 10_000n, 20_000_000n, 1_234_500n].map((units) => formatMoney(usdc(units)))).toEqual([
    "0.00",
    "0.000001",
    "0.01",
    "20.00",
    "1.2345",
  ]);
});

test("every amount survives being shown and read back", () => {
  fc.assert(
    fc.property(fc.bigInt(0n, 10n ** 15n - 1n), (units) => {
      expect(parseUsdc(formatMoney(usdc(units)))).toEqual({ ok: true, money: usdc(units) });
    }),
  );
});

test("USDC with six and with seven decimals shares one budget", () => {
  expect(budgetUnits(usdc(10_000n))).toBe(budgetUnits({ units: 100_000n, asset: { code: "USDC", decimals: 7 } }));
});
