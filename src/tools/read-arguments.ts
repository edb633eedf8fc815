import type * as z from "zod";
import { accept, type Refusal, type Result, refuse } from "../core/errors.ts";
import { isObject } from "../core/json.ts";
import { nearest, oneLine } from "../core/text.ts";

/** Checks a tool's arguments here and not in the SDK, so that a mistake comes back with a code and a next step. */
export function readArguments<Input extends z.ZodObject>(schema: Input, args: unknown): Result<z.output<Input>> {
  // Models send null, or nothing between the quotes, for an argument that they mean to leave out.
  const given = Object.entries(isObject(args) ? args : {}).filter(([, value]) => value !== null && value !== "");

  // An ignored `max_price` would be a limit that does not hold.
  const known = Object.keys(schema.shape);
  const unknown = given.find(([name]) => !known.includes(name))?.[0];
  if (unknown !== undefined && known.length > 0) {
    const { name, edits } = nearest(unknown, known);
    const hint = edits <= 3 ? `Did you mean ${name}?` : `The arguments are ${known.join(", ")}.`;
    return invalid(`There is no argument "${oneLine(unknown, 40)}". ${hint}`);
  }

  const values = Object.fromEntries(given.filter(([name]) => known.includes(name)));
  const parsed = schema.safeParse(values);
  if (parsed.success) return accept(parsed.data);
  const problems = parsed.error.issues.slice(0, 3).map(({ path, message }) => {
    const name = oneLine(path.map(String).join("."), 60);
    return String(path[0]) in values ? `${name}: ${message}` : `${name} is required`;
  });
  return invalid(`${problems.join("; ")}.`);
}

function invalid(message: string): Refusal {
  return refuse("invalid_input", { message, next: "Nothing was paid. Correct the arguments and call again." });
}
