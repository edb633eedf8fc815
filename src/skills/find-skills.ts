import type * as z from "zod";
import { searchListings } from "../bazaar/search.ts";
import type { ListingView } from "../bazaar/search-view.ts";
import { accept, type Result } from "../core/errors.ts";
import type { Caller } from "../purchase/caller.ts";
import type { Context } from "../purchase/purser.ts";
import { MAX_RESULTS, type SkillQuery, searchRegistry } from "./search-registry.ts";
import type { FoundSkill, foundSkillsView } from "./views.ts";

const NOT_SKILLS = "These are listings with no manifest: call one with use_paid_endpoint.";

/** The registry's skills or, if it gives none, the listings in Purser's own index. */
export async function findSkills(
  context: Context,
  wanted: SkillQuery,
  caller: Caller,
): Promise<Result<z.infer<typeof foundSkillsView>>> {
  const registered = await searchRegistry(context, wanted, caller);
  if (registered.ok && registered.value.length > 0) return accept({ source: "registry", results: registered.value });

  const page = await searchListings(context, { ...wanted, limit: MAX_RESULTS }, caller);
  if (!page.ok) return page;
  const { results, note } = page.value;
  const why = registered.ok ? "The registry has no such skill." : registered.error.message;
  return accept({
    source: "index",
    note: [why, ...(results.length > 0 ? [NOT_SKILLS] : []), note].join(" "),
    results: results.map(asFound),
  });
}

function asFound({ name, description, price, networks, category, url, method }: ListingView): FoundSkill {
  return { name: name ?? url, description, minPrice: price, networks, category, url, method };
}
