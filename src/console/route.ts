import type * as z from "zod";
import type { Environment } from "../config/variables.ts";
import { accept, type Result, refuse } from "../core/errors.ts";
import { oneLine } from "../core/text.ts";
import type { Purser } from "../purchase/purser.ts";

export interface Desk {
  purser: Purser;
  environment: Environment;
}

/** Served at /api/<its name>, behind the login. The input of a GET is its query, and that of a POST its JSON body. */
export interface Route<Input extends z.ZodType = z.ZodType, Output = unknown> {
  method: "GET" | "POST";
  input: Input;
  maxBodyBytes?: number;
  /** Its strings are the owner's own, and must reach the page unchanged. */
  verbatim?: boolean;
  run(desk: Desk, input: z.output<Input>): Promise<Result<Output>>;
}

export function defineRoute<Input extends z.ZodType, Output>(route: Route<Input, Output>): Route<Input, Output> {
  return route;
}

export function readInput<Input extends z.ZodType>(schema: Input, given: unknown): Result<z.output<Input>> {
  const parsed = schema.safeParse(given);
  if (parsed.success) return accept(parsed.data);
  const [issue] = parsed.error.issues;
  return refuse("invalid_input", {
    message: oneLine(`${issue?.path.join(".") || "The request"}: ${issue?.message}.`),
    next: "Nothing was changed. Correct it and try again.",
  });
}
