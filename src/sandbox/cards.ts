import { writeFileSync } from "node:fs";
import { createCard } from "../cards/create-card.ts";
import { startWebhook } from "../cards/webhook.ts";
import type { Environment } from "../config/variables.ts";
import { Fault, type Result } from "../core/errors.ts";
import { nobody } from "../purchase/caller.ts";
import { createPurser } from "../purchase/purser.ts";
import { FILE_MODE } from "../store/private-files.ts";
import { startIssuingStandIn } from "./issuing/stand-in.ts";

const BUDGET = { currency: "USD", perDay: "100", approveAbove: "50" };
const FIRST_CARD = { dailyLimit: "20", maxPerCharge: "10", label: "The sandbox's own" };

export interface SandboxCards {
  environment: Record<string, string>;
  /** Makes a card to swipe, and gives its id. */
  firstCard(): Promise<string>;
  close(): Promise<void>;
}

/** Gives a sandbox's new home a card budget, and runs the real webhook for it behind a stand-in for Stripe. */
export async function startSandboxCards(buyer: Environment): Promise<SandboxCards> {
  const stripe = await startIssuingStandIn();
  const environment = { ...stripe.environment, PURSER_TOOLSETS: "cards" };
  const purser = createPurser({ environment: { ...buyer, ...environment }, local: true });
  writeFileSync(purser.home.config, `${JSON.stringify({ cards: BUDGET }, null, 2)}\n`, { mode: FILE_MODE, flag: "wx" });
  const context = must(purser.context());
  const webhook = must(await startWebhook(context, {}));
  stripe.dashboard.webhookUrls = [webhook.url];

  return {
    environment,
    firstCard: async () => must(await createCard(context, FIRST_CARD, nobody())).card.id,
    close: async () => {
      await Promise.all([webhook.close(), stripe.close()]);
      await purser.close();
    },
  };
}

function must<T>(result: Result<T>): T {
  if (!result.ok) throw new Fault(result.error.code, result.error);
  return result.value;
}
