import type { Toolset } from "../config/toolsets.ts";
import { CORE_TOOLS } from "./catalogue.ts";
import type { Tool } from "./define-tool.ts";
import { listPaidTools } from "./list-paid-tools.ts";
import { readSkill } from "./read-skill.ts";
import { searchSkills } from "./search-skills.ts";
import { usePaidTool } from "./use-paid-tool.ts";
import { useSkill } from "./use-skill.ts";

const TOOLS: Record<Toolset, readonly Tool[]> = {
  core: CORE_TOOLS,
  skills: [useSkill, readSkill, searchSkills],
  mcp: [listPaidTools, usePaidTool],
};

export function toolsIn(toolsets: readonly Toolset[]): Tool[] {
  return toolsets.flatMap((toolset) => TOOLS[toolset]);
}
