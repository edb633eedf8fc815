import pg from "pg";

// Values go in and come out as they do on SQLite, so that no caller knows which engine it has.

const { BOOL, INT8, NUMERIC, TEXT } = pg.types.builtins;

/** PostgreSQL refuses NUL, and UTF-8 has no lone surrogates. Each is kept as a noncharacter and its number. */
const UNSTORABLE = /[\0\uffff\p{Cs}]/gu;
const ESCAPED = /\uffff([0-9a-f]{4})/g;

export function toParameter(value: unknown): unknown {
  if (typeof value !== "string") return value;
  return value.replace(UNSTORABLE, (unit) => `\uffff${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

function readText(text: string): string {
  return text.replace(ESCAPED, (_escape, digits: string) => String.fromCharCode(Number.parseInt(digits, 16)));
}

/** Money is read through a cast to text. This is for times and counts. */
function readNumber(digits: string): number {
  const number = Number(digits);
  if (Math.abs(number) > Number.MAX_SAFE_INTEGER)
    throw new RangeError("a 64-bit value was read without a cast to text");
  return number;
}

export const TYPES = new pg.TypeOverrides();
TYPES.setTypeParser(TEXT, readText);
TYPES.setTypeParser(INT8, readNumber);
TYPES.setTypeParser(NUMERIC, readNumber);
TYPES.setTypeParser(BOOL, (text) => Number(text === "t"));
