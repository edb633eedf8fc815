import type * as z from "zod";
import { accept, type Result } from "../core/errors.ts";
import type { Caller } from "../purchase/caller.ts";
import type { Context } from "../purchase/purser.ts";
import { type SkillQuery, searchRegistry } from "./search-registry.ts";
import type { foundSkillsView } from "./views.ts";

export async function findSkills(
  context: Context,
  wanted: SkillQuery,
  caller: Caller,
): Promise<Result<z.infer<typeof foundSkillsView>>> {
  const registered = await searchRegistry(context, wanted, caller);
  return registered.ok ? accept({ source: "registry", results: registered.value }) : registered;
}
