import { searchView } from "../bazaar/search-view.ts";
import type { JsonObject } from "../core/json.ts";
import type { Agent } from "./agent.ts";
import type { Sandbox } from "./sandbox.ts";
import { type Cue, playScene, type Scene } from "./scene.ts";

export const DEMO_DAILY_LIMIT = "0.05";

/** An agent's short day. Each scene is given as soon as it has happened. */
export async function* playStory(agent: Agent, { sellers }: Sandbox): AsyncGenerator<Scene> {
  const need = { query: "will it rain in Lisbon?" };
  const search = await playScene(agent, ["The agent searches the directory", "search_bazaar", need, "ok"]);
  yield search;

  const buy = "use_paid_endpoint";
  const weather = choose(search.result, "Lisbon");
  const flaky = { url: sellers.flaky.url };
  const script: Cue[] = [
    ["It chooses the best match that it can afford, and checks the live price", "inspect_endpoint", weather, "ok"],
    ["It buys the weather", buy, weather, "ok"],
    ["Another seller takes the money and drops the connection", buy, flaky, "paid_not_delivered"],
    ["The agent tries again, with no key, and does not pay again", buy, flaky, "ok"],
    ["It wants something above the limit for one call", buy, { url: sellers.premium.url }, "over_call_limit"],
    ["It wants a report, which would pass today's limit", buy, { url: sellers.report.url }, "over_daily_limit"],
  ];

  for (const cue of script) yield playScene(agent, cue);
}

/** Builds the call from the search result alone. With no result it is empty, and the scenes that use it go wrong. */
function choose(result: JsonObject, city: string): JsonObject {
  const listing = searchView.safeParse(result).data?.results.find(({ payable, overLimit }) => payable && !overLimit);
  const field = listing?.input?.fields[0];
  return listing && field ? { url: `${listing.url}?${field.name}=${city}`, method: listing.method } : {};
}
