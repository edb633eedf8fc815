import type { Agent } from "./agent.ts";
import type { Sandbox } from "./sandbox.ts";
import { type Cue, playScene, type Scene } from "./scene.ts";

export const DEMO_DAILY_LIMIT = "0.05";

/** An agent's short day. Each scene is given as soon as it has happened. */
export async function* playStory(agent: Agent, { sellers }: Sandbox): AsyncGenerator<Scene> {
  const buy = "use_paid_endpoint";
  const weather = { url: `${sellers.weather.url}?city=Lisbon` };
  const flaky = { url: sellers.flaky.url };
  const script: Cue[] = [
    ["The agent asks what the weather costs", "inspect_endpoint", weather, "ok"],
    ["It buys the weather", buy, weather, "ok"],
    ["Another seller takes the money and drops the connection", buy, flaky, "paid_not_delivered"],
    ["The agent tries again, with no key, and does not pay again", buy, flaky, "ok"],
    ["It wants something above the limit for one call", buy, { url: sellers.premium.url }, "over_call_limit"],
    ["It wants a report, which would pass today's limit", buy, { url: sellers.report.url }, "over_daily_limit"],
  ];

  for (const cue of script) yield playScene(agent, cue);
}
