import { type Refusal, type Result, refusalOf } from "../core/errors.ts";
import { logFault } from "../core/log.ts";
import type { Caller } from "../purchase/caller.ts";
import type { Purser } from "../purchase/purser.ts";
import type { Tool, ToolOutput } from "./define-tool.ts";

/** Runs a tool under the settings of this moment. It never throws. */
export async function callTool(
  purser: Purser,
  tool: Tool,
  args: unknown,
  caller: Caller,
  agent?: string,
): Promise<Result<ToolOutput>> {
  let result: Result<ToolOutput>;
  try {
    const context = purser.context(agent);
    result = context.ok ? await tool.call(context.value, args, caller) : context;
  } catch (error) {
    logFault(`running ${tool.name}`, error);
    result = refusalOf(error);
  }
  return result.ok ? result : refusalBy(tool, result);
}

/** With the fields that each of this tool's refusals has. */
export function refusalBy(tool: Tool, refusal: Refusal): Refusal {
  return { ...refusal, details: { ...tool.inRefusals, ...refusal.details } };
}
