/** Deeper JSON parses, but overflows the stack of whatever walks or writes it next. */
export const MAX_JSON_DEPTH = 64;

export type JsonObject = Record<string, unknown>;

export function isObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** The value, or undefined for text that is not JSON or is nested too deeply. */
export function parseJson(text: string): unknown {
  try {
    const value: unknown = JSON.parse(text);
    return nestsTooDeeply(value) ? undefined : value;
  } catch {
    return undefined;
  }
}

/** As `parseJson`, but also undefined when parsing would change a number, as it does to a 256-bit balance. */
export function parseJsonExactly(text: string): unknown {
  const value = parseJson(text);
  return someValue(value, (item) => typeof item === "number" && Math.abs(item) > Number.MAX_SAFE_INTEGER)
    ? undefined
    : value;
}

export function nestsTooDeeply(value: unknown): boolean {
  return someValue(value, (_item, depth) => depth > MAX_JSON_DEPTH);
}

function someValue(value: unknown, test: (item: unknown, depth: number) => boolean, depth = 0): boolean {
  if (test(value, depth)) return true;
  if (typeof value !== "object" || value === null) return false;
  return Object.values(value).some((item) => someValue(item, test, depth + 1));
}

/** One spelling for one value, whatever the order of its keys. */
export function canonicalJson(value: unknown): string {
  return JSON.stringify(value, (_key, item: unknown) =>
    isObject(item) ? Object.fromEntries(Object.entries(item).sort(([a], [b]) => (a < b ? -1 : 1))) : item,
  );
}
