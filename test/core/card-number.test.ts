import fc from "fast-check";
import { expect, test } from "vitest";
import { holdsCardNumber } from "../../src/core/card-number.ts";

test.each([
  "4242424242424242",
  "4242 4242 4242 4242",
  "4242-4242-4242-4242",
  "4242 - 4242 - 4242 - 4242",
  "4242     4242     4242     4242",
  "42 42 42 42 42 42 42 42",
  "4242\u00a04242\u20114242\u200b4242",
  "４２４２４２４２４２４２４２４２",
  "4242.4242.4242.4242",
  "pan=4242%204242%204242%204242",
  "tok_4242424242424242",
  "paid with 5555 5555 5555 4444 12/28",
  "1234 4242 4242 4242 4242",
  ";4242424242424242=28122010000?",
  "3782 822463 10005",
  "2223003122003222",
  "6011111111111117",
  "3566002020360505",
  "30569309025904",
  "6200000000000005",
  "4222222222222",
  4242424242424242,
  { a: [{ b: "4000056655665556" }] },
  { 4242424242424242: true },
])("%j holds a card number", (value) => {
  expect(holdsCardNumber(value)).toBe(true);
});

test.each([
  "4242424242424241",
  "408-1234567-1234567",
  "ORD-2026-000123-4567",
  "+44 20 7946 0958",
  "42424242-4242-4242-8242-424242424242",
  "0x4242424242424242abcdef4242424242424242ab",
  51.4242424242424,
  "0.4242424242424242",
  null,
])("%j does not", (value) => {
  expect(holdsCardNumber(value)).toBe(false);
});

test("no timestamp, UUID or hash does", () => {
  const times = fc.integer({ min: 1_000_000_000_000, max: 2_100_000_000_000 });
  fc.assert(
    fc.property(times, fc.uuid(), fc.uint8Array({ minLength: 32, maxLength: 32 }), (time, uuid, bytes) => {
      const iso = new Date(time).toISOString();
      const digits = iso.replace(/\D/g, "");
      const spellings = [time, `${time}123`, `${time}123456`, iso, iso.replace("T", " "), digits, digits.slice(0, 14)];
      expect([...spellings, uuid, Buffer.from(bytes).toString("hex")].filter(holdsCardNumber)).toEqual([]);
    }),
    { numRuns: 3000 },
  );
});

test("long runs of anything are read to their end", () => {
  const accents = `a${"\u0301".repeat(200_000)}${"\u0316".repeat(200_000)}`;
  for (const run of [accents, ...["1", "1 ", "1.", "f", " ", "0000-"].map((unit) => unit.repeat(200_000))]) {
    expect(holdsCardNumber(`${run}; 4242424242424242`)).toBe(true);
  }
});
