import { accept, type Result, refuse } from "../core/errors.ts";
import { type Listening, listen, type Place } from "../net/listen.ts";
import type { Context } from "../purchase/purser.ts";
import { Charger } from "./charger.ts";
import { undecidedPayments } from "./payments.ts";
import { hubRoutes } from "./routes.ts";

/** Close the hub before the context's Purser: charges in flight still need its store. */
export async function startHub(context: Context, place: Place): Promise<Result<Listening>> {
  const { hubKey, stripeKey } = context.settings;
  if (!hubKey) {
    return refuse("bad_config", {
      message: "The hub has no merchant key.",
      next: "Set PURSER_HUB_KEY to a long random secret, such as the output of `openssl rand -hex 32`.",
    });
  }
  const keys = await context.terminal();
  if (!keys.ok) return keys;
  const undecided = await context.store.read(undecidedPayments);

  const charger = stripeKey ? new Charger(context, keys.value, stripeKey) : undefined;
  const listening = await listen(hubRoutes({ context, hubKey, keys: keys.value, charger }).fetch, place);
  void charger?.charge(undecided);

  return accept({
    url: listening.url,
    close: async () => {
      await listening.close();
      await charger?.stop();
    },
  });
}
