import fc from "fast-check";
import { expect, test } from "vitest";
import { refusalOf } from "../../src/core/errors.ts";
import { oneLine, terminalSafe } from "../../src/core/text.ts";

test("a stranger's text becomes one short line with nothing hidden in it", () => {
  expect(oneLine("a\u001b[31m\nb\u202ec\u{e0041}")).toBe("a [31m b c");
  expect(oneLine("😀".repeat(10), 4)).toBe("😀😀😀…");
});

test("half a surrogate pair is not passed on, nor made by a cut", () => {
  expect(oneLine("a\ud800b\udc00")).toBe("a b");
  expect(oneLine(`a${" ".repeat(14)}😀`, 4)).toBe("a");
});

test("escaping for a terminal leaves JSON meaning the same", () => {
  fc.assert(
    fc.property(fc.string({ unit: "binary" }), (text) => {
      const safe = terminalSafe(JSON.stringify(`${text}\u009b\u{e0041}`));
      expect(JSON.parse(safe)).toBe(`${text}\u009b\u{e0041}`);
      expect(safe).not.toMatch(/\p{Cc}/u);
    }),
  );
});

test("an unexpected error does not carry a key into a result", () => {
  const { error } = refusalOf(new Error(`bad argument 0x${"ab".repeat(32)}`));
  expect(error).toMatchObject({ code: "internal_error", message: expect.stringMatching(/bad argument \[hidden\]$/) });
});
