import { expect, test } from "vitest";
import { parseConfigFile } from "../../src/config/config-file.ts";
import { capIn, DEFAULT_EXPOSURE } from "../../src/config/exposure-limits.ts";
import { formatBudget } from "../../src/core/money.ts";

const read = (offline) => parseConfigFile(Buffer.from(`{ "offline": ${offline} }`), "config.json");

test("limits are read as they are typed, and the rest keep their defaults", () => {
  const { exposure } = read(`{ "MaxPendingCount": " 5.0 ", "windowMinutes": 0.5, "maxTerminals": null,
    "maxPendingValue": { "jpy": 8000, "USDC": "$2" }, "maxPerDay": 0, }`).value;
  expect(exposure).toMatchObject({
    maxPendingCount: 5,
    windowMinutes: 0.5,
    maxTerminals: DEFAULT_EXPOSURE.maxTerminals,
  });
  const caps = (cap) => ["JPY", "USDC", "GBP"].map((code) => formatBudget(capIn(cap, { code })));
  expect([caps(exposure.maxPendingValue), caps(exposure.maxPerDay)]).toEqual([
    ["8000.00", "2.00", "50.00"],
    ["0.00", "0.00", "0.00"],
  ]);
});

test.each([
  ["true", /must be an object/],
  ['{ "maxPendingCount": 2.5 }', /not a whole number/],
  ['{ "maxPendingCount": -1 }', /not a whole number/],
  ['{ "windowMinutes": "30 min" }', /no unit/],
  ['{ "expiresAfterHours": 0 }', /above 0/],
  ['{ "maxPendingValue": "fifty" }', /not an amount/],
  ['{ "maxPendingValue": { "pounds": 5 } }', /not a currency/],
  ['{ "maxPendingValue": { "gbp": 5, "GBP": 9 } }', /twice/],
  ['{ "maxPendingCuont": 1 }', /Did you mean "maxPendingCount"/],
  ['{ "maxPerDya": 1 }', /Did you mean "maxPerDay"\?/],
])("%s is bad_config", (offline, message) => {
  expect(read(offline).error).toMatchObject({ code: "bad_config", message: expect.stringMatching(message) });
});
