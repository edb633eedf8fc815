import { accept, refuse } from "../core/errors.ts";
import { oneLine } from "../core/text.ts";
import { DEFAULT_AGENT } from "../spending/payment.ts";
import { readAgent } from "../spending/rules/agent-limits.ts";
import { readFreezes, setFrozen } from "../spending/rules/freeze.ts";
import { type Ending, type Reporting, report } from "./output.ts";
import { withLedger } from "./with-purser.ts";

export function freeze(frozen: boolean, named: string | undefined, options: Reporting): Promise<Ending> {
  const agent = named?.trim().toLowerCase();
  return withLedger(async ({ store, clock }) => {
    const freezes = await store.write(async (tx) => {
      // An owner who mistypes the name must not walk away believing that the agent is stopped.
      if (agent !== undefined && agent !== DEFAULT_AGENT && !(await readAgent(tx, agent))) {
        return refuse("not_found", {
          message: `There is no agent "${oneLine(agent, 64)}".`,
          next: "Nothing was changed. `purser agents` lists them, and `purser freeze` alone stops them all.",
        });
      }
      await setFrozen(tx, frozen, agent, clock());
      return accept(await readFreezes(tx));
    });
    return report(freezes, options, ({ everything, agents }) => [
      ...(everything ? ["Everything is frozen, until `purser unfreeze`."] : []),
      ...agents.map((name) => `${name} is frozen, until \`purser unfreeze ${name}\`.`),
      everything || agents.length > 0
        ? "A signature that has already left can still be settled."
        : "Nothing is frozen.",
    ]);
  });
}
