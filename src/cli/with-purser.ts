import { processEnvironment } from "../config/variables.ts";
import { type Context, createPurser, type Purser } from "../purchase/purser.ts";
import type { Ending } from "./output.ts";

/** For a command that works even when a setting cannot be read. */
export async function withPurser(command: (purser: Purser) => Promise<Ending>): Promise<Ending> {
  const purser = createPurser({ environment: processEnvironment(), local: true });
  try {
    return await command(purser);
  } finally {
    await purser.close();
  }
}

export function withContext(command: (context: Context) => Promise<Ending>): Promise<Ending> {
  return withPurser(async (purser) => {
    const context = purser.context();
    return context.ok ? command(context.value) : context;
  });
}

/** For the owner's controls, which need the ledger and no other setting. */
export function withLedger(command: (purser: Purser) => Promise<Ending>): Promise<Ending> {
  return withPurser(async (purser) => purser.home.refusal ?? command(purser));
}
