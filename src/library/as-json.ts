import { types } from "node:util";
import { accept, Fault, type Result, refuse } from "../core/errors.ts";

const NEXT = "Nothing was paid. Correct the arguments and call again.";
/** Any other key is not repeated in a message, since it could hold a card number. */
const SAFE_KEY = /^[a-z_-]{1,30}$/i;

/**
 * A copy of the value as JSON would carry it, so that tools see only what an MCP client could send. What JSON would
 * change in silence is refused: a `maxPrice` of NaN would become null, which is no limit.
 */
export function asJson(value: unknown): Result<unknown> {
  try {
    return accept(JSON.parse(JSON.stringify(value, refuseLossy) ?? "null"));
  } catch (error) {
    if (error instanceof Fault) return error.refusal;
    const message = "The arguments cannot be written as JSON. They may hold a cycle, or be nested too deeply.";
    return refuse("invalid_input", { message, next: NEXT });
  }
}

function refuseLossy(this: Record<string, unknown>, key: string, written: unknown): unknown {
  const problem = whyLossy(this[key], written);
  if (!problem) return written;
  throw new Fault("invalid_input", { message: `${SAFE_KEY.test(key) ? key : "A value"} is ${problem}.`, next: NEXT });
}

/** `written` is what the value's own `toJSON` made of it. */
function whyLossy(given: unknown, written: unknown): string | undefined {
  // A bigint of money usually counts pence, and would be read here as pounds.
  if (typeof given === "bigint") return 'a bigint. Give it as text, and an amount in major units, such as "12.50"';
  if (types.isDate(given) && written === null) return "an invalid Date";
  if (ArrayBuffer.isView(given)) return "binary. Give it as text";
  if (typeof written === "number" && !Number.isFinite(written)) return String(written);
  if (typeof written === "function" || typeof written === "symbol") return `a ${typeof written}`;
  if (typeof written !== "object" || written === null || Array.isArray(written)) return undefined;
  const tag = Object.prototype.toString.call(written);
  return tag === "[object Object]" ? undefined : `${tag}, whose contents JSON would lose`;
}
