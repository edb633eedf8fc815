import type { Toolset } from "../config/toolsets.ts";
import { CORE_TOOLS } from "./catalogue.ts";
import { createCard } from "./create-card.ts";
import type { Tool } from "./define-tool.ts";
import { freezeCard } from "./freeze-card.ts";
import { listCards } from "./list-cards.ts";
import { listPaidTools } from "./list-paid-tools.ts";
import { readSkill } from "./read-skill.ts";
import { searchSkills } from "./search-skills.ts";
import { setCardPolicy } from "./set-card-policy.ts";
import { usePaidTool } from "./use-paid-tool.ts";
import { useSkill } from "./use-skill.ts";

const TOOLS: Record<Toolset, readonly Tool[]> = {
  core: CORE_TOOLS,
  skills: [useSkill, readSkill, searchSkills],
  mcp: [listPaidTools, usePaidTool],
  cards: [createCard, listCards, freezeCard, setCardPolicy],
};

export function toolsIn(toolsets: readonly Toolset[]): Tool[] {
  return toolsets.flatMap((toolset) => TOOLS[toolset]);
}
