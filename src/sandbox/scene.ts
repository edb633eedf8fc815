import { isObject, type JsonObject } from "../core/json.ts";
import type { Agent } from "./agent.ts";

export interface Scene {
  title: string;
  tool: string;
  args: JsonObject;
  result: JsonObject;
  /** The error code that Purser's promises call for here, or "ok". */
  expected: string;
  actual: string;
}

export type Cue = [title: string, tool: string, args: JsonObject, expected: string];

export async function playScene(agent: Agent, [title, tool, args, expected]: Cue): Promise<Scene> {
  const result = await agent.call(tool, args);
  return { title, tool, args, result, expected, actual: isObject(result.error) ? String(result.error.code) : "ok" };
}
