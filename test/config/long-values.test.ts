import { expect, test } from "vitest";
import { hostOf } from "../../src/config/host-list.ts";
import { typedValue } from "../../src/config/typed-value.ts";

/** Quadratic work on this many characters takes tens of seconds, and linear work a few milliseconds. */
const RUN = 300_000;
const PATIENCE_MS = 1000;

function quickly(work) {
  const start = performance.now();
  const result = work();
  expect(performance.now() - start).toBeLessThan(PATIENCE_MS);
  return result;
}

test.each([" ", "\u200b", '"'])("a long run of %j stays inside a value and goes from its edges", (character) => {
  const run = character.repeat(RUN);
  expect(quickly(() => typedValue(`${run}a${run}b${run}`))).toBe(`a${run}b`);
});

test("a long run of dots stays inside a host and goes from its end", () => {
  const run = ".".repeat(RUN);
  const url = new URL(`https://a${run}b${run}/`);
  expect(quickly(() => hostOf(url))).toBe(`a${run}b`);
});
