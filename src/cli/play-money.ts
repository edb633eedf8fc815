import { toolsetsToServe } from "../config/toolsets.ts";
import type { Environment } from "../config/variables.ts";
import { formatMoney } from "../core/money.ts";
import { PLAY_MONEY, startSandbox } from "../sandbox/sandbox.ts";

/** The owner's limits and toolsets apply, so that they can be tried out. The owner's keys, home and RPCs never do. */
const CARRIED_OVER = /MAX_PER|^PURSER_(?:TOKEN|ALLOWED_HOSTS|TOOLSETS)$/i;

export interface PlayMoney {
  environment: Environment;
  notice: string;
  stop(): Promise<void>;
}

export async function startPlayMoney(own: Environment): Promise<PlayMoney> {
  const sandbox = await startSandbox({ withHub: true });
  const buyer = await sandbox.newBuyer();
  const cards = toolsetsToServe(own).includes("cards")
    ? await (await import("../sandbox/cards.ts")).startSandboxCards(buyer.environment)
    : undefined;
  const carried = Object.entries(own).filter(([name]) => CARRIED_OVER.test(name.trim()));
  const sellers = Object.values(sandbox.sellers).map(
    ({ method, url, price, description }) => `${method} ${url} (${price} USDC): ${description}`,
  );
  return {
    environment: { ...cards?.environment, ...Object.fromEntries(carried), ...buyer.environment },
    notice: [
      `This is a sandbox with ${formatMoney(PLAY_MONEY)} USDC of play money, which only these sellers take:`,
      ...sellers,
      "search_bazaar finds them, and no others.",
      "Card payments go to a hub that records them and charges nobody.",
      ...(cards ? ["create_card makes cards at a stand-in for Stripe, which no shop takes."] : []),
    ].join("\n"),
    stop: async () => {
      await cards?.close();
      await sandbox.stop();
    },
  };
}
