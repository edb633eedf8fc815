import { startCardUpkeep } from "../cards/background.ts";
import { startWebhook } from "../cards/webhook.ts";
import type { Place } from "../net/listen.ts";
import { interrupted } from "./interrupted.ts";
import { DONE, type Ending, tell } from "./output.ts";
import { withPurser } from "./with-purser.ts";

const DEFAULT_PORT = 8408;

export function serveCards({ host, port = DEFAULT_PORT }: Place): Promise<Ending> {
  const stopped = interrupted();
  return withPurser(async (purser) => {
    const context = purser.context();
    if (!context.ok) return context;
    const serving = await startWebhook(context.value, { host, port });
    if (!serving.ok) return serving;
    startCardUpkeep(purser, purser.closing, { atOnce: true });

    const { issuing, cards } = context.value.settings;
    tell(`Purser answers for ${issuing?.realm === "main" ? "live" : "test"} cards at ${serving.value.url}`);
    if (!cards) tell('Every authorization is declined until config.json has a budget under "cards".');
    await stopped;
    await serving.value.close();
    return DONE;
  });
}
