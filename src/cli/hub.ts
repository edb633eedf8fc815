import { startHub } from "../hub/hub.ts";
import type { Place } from "../net/listen.ts";
import { interrupted } from "./interrupted.ts";
import { DONE, type Ending, tell } from "./output.ts";
import { withContext } from "./with-purser.ts";

const DEFAULT_PORT = 8403;

export function hub({ host, port = DEFAULT_PORT }: Place): Promise<Ending> {
  const stopped = interrupted();
  return withContext(async (context) => {
    const serving = await startHub(context, { host, port });
    if (!serving.ok) return serving;
    tell(
      `The hub is serving ${serving.value.url}`,
      context.settings.stripeKey
        ? "It charges new payments through Stripe."
        : "It has no processor: it records payments, and `purser hub export <file>` writes them out for the acquirer.",
    );
    await stopped;
    await serving.value.close();
    return DONE;
  });
}
