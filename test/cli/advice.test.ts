import { expect, test } from "vitest";
import { forOwner } from "../../src/cli/output.ts";

test.each([
  ["Only the owner can lift a freeze.", "Only you can lift a freeze."],
  [
    "Ask the owner to run `purser approve x`, or to answer in the console.",
    "Run `purser approve x`, or answer in the console.",
  ],
  [
    "Use a cheaper service, or ask the owner to raise MAX_PER_CALL; request_limit asks the owner for more.",
    "Use a cheaper service, or raise MAX_PER_CALL, or its limit in config.json.",
  ],
])("the owner reads %j as advice to them", (forAgent, expected) => {
  expect(forOwner(forAgent)).toBe(expected);
});
