import type { ToolAnnotations } from "@modelcontextprotocol/server";
import type * as z from "zod";
import type { Refusal, Result } from "../core/errors.ts";
import type { Caller } from "../purchase/caller.ts";
import type { WithImage } from "../purchase/present.ts";
import type { Context } from "../purchase/purser.ts";
import { readArguments } from "./read-arguments.ts";

export type ToolOutput = Record<string, unknown> & WithImage;

interface Described<Input extends z.ZodObject, Output extends z.ZodObject> {
  name: string;
  title: string;
  description: string;
  input: Input;
  output: Output;
  annotations: ToolAnnotations;
  /** Fields that every refusal has, unless it gives them itself. */
  inRefusals?: Record<string, unknown>;
}

export interface Tool<Input extends z.ZodObject = z.ZodObject, Output extends z.ZodObject = z.ZodObject>
  extends Described<Input, Output> {
  call(context: Context, args: unknown, caller: Caller): Promise<Result<ToolOutput>>;
}

export function defineTool<Input extends z.ZodObject, Output extends z.ZodObject>({
  run,
  screen,
  ...described
}: Described<Input, Output> & {
  /** Sees the arguments as they came, and again once JSON that was sent as text has been parsed. */
  screen?(args: unknown): Refusal | undefined;
  run(context: Context, input: z.output<Input>, caller: Caller): Promise<Result<z.output<Output> & WithImage>>;
}): Tool<Input, Output> {
  return {
    ...described,
    call: async (context, args, caller) => {
      const input = screen?.(args) ?? readArguments(described.input, args);
      if (!input.ok) return input;
      return screen?.(input.value) ?? run(context, input.value, caller);
    },
  };
}
