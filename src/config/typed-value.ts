// Each lookbehind lets a run be tried once, from its start. Without it, a long run inside a value takes quadratic time.
const EDGE_NOISE = /^[\s\u200b\u200e\u200f\u2060]+|(?<![\s\u200b\u200e\u200f\u2060])[\s\u200b\u200e\u200f\u2060]+$/g;
const QUOTES = /^["'`“”‘’]+|(?<!["'`“”‘’])["'`“”‘’]+$/g;
const PLACEHOLDER = /^\$\{[^}]*\}$/;

/** A value as its owner meant it, without stray spaces and quotes. Empty, or an unexpanded `${...}`, is unset. */
export function typedValue(raw: string | undefined): string | undefined {
  const value = raw?.replace(EDGE_NOISE, "").replace(QUOTES, "").replace(EDGE_NOISE, "");
  return value && !PLACEHOLDER.test(value) ? value : undefined;
}
