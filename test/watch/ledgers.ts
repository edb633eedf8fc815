import { usdc } from "../../src/core/money.ts";
import { enterPayment } from "../../src/spending/ledger.ts";
import { agentHere } from "../support/agents.ts";
import { signer } from "../support/homes.ts";

/** An agent with a clock that stands still until the test moves it. */
export async function watched(environment = signer(), time = { now: Date.now() }) {
  const agent = await agentHere(environment, { clock: () => time.now });
  const { store, session } = agent.purser;
  const who = { agent: "default", session, realm: "test", kind: "call", direction: "out" };
  const usual = { ...who, amount: usdc(10_000n), url: "https://seller.example/item" };

  /** Enters payments as a purchase would, each confirmed unless it says otherwise. */
  const enter = (...payments) =>
    store.write(async (tx) => {
      for (const { steps = ["pending", "unknown", "confirmed"], ...changes } of payments)
        await enterPayment(tx, { ...usual, createdAt: time.now, ...changes }, ...steps.map((status) => ({ status })));
    });
  const context = (name) => agent.purser.context(name).value;
  return { ...agent, environment, time, store, enter, context };
}

export const times = (count, make = () => ({})) => Array.from({ length: count }, (_, n) => make(n));
