import { type Refusal, refuse } from "../core/errors.ts";
import { isObject, type JsonObject } from "../core/json.ts";
import { oneLine } from "../core/text.ts";
import type { Challenge } from "../protocols/x402/challenge.ts";
import { describedInput } from "../protocols/x402/input.ts";

const MAX_SHOWN = 8;
const MAX_NAME_LENGTH = 60;

/** Refuses a call that the challenge itself says is incomplete, since sellers charge for those too. */
export function checkArguments(challenge: Challenge, tool: string, given: JsonObject): Refusal | undefined {
  const { inputSchema, toolName = tool } = describedInput(challenge) ?? {};
  // A server may put one challenge in front of several tools.
  if (toolName !== tool || !isObject(inputSchema) || !Array.isArray(inputSchema.required)) return undefined;
  const hasDefault = (name: string): boolean => {
    const field = isObject(inputSchema.properties) ? inputSchema.properties[name] : undefined;
    return isObject(field) && field.default !== undefined;
  };
  const missing = inputSchema.required.filter(
    (name) => typeof name === "string" && !Object.hasOwn(given, name) && !hasDefault(name),
  );
  if (missing.length === 0) return undefined;

  const shown = missing.slice(0, MAX_SHOWN).map((name) => oneLine(name, MAX_NAME_LENGTH));
  return refuse(
    "invalid_input",
    {
      message: `The tool requires ${shown.map((name) => `"${name}"`).join(", ")}${missing.length > MAX_SHOWN ? ", and more," : ""} in arguments.`,
      next: "Nothing was paid. Add what is missing and call again, which pays. list_paid_tools has the schema, for free.",
    },
    { missingInput: shown },
  );
}
