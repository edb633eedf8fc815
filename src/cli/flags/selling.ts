import type { Command } from "commander";
import { run, wholeNumber } from "./run.ts";

export function addSellingCommands(program: Command): void {
  program
    .command("facilitator")
    .description("verify and settle x402 payments on EVM networks, with this wallet paying the gas")
    .option("--network <name>", "may be repeated (default: the usual EVM network)", (name, names: string[] = []) => [
      ...names,
      name,
    ])
    .option("--host <address>", "where to listen (default: 127.0.0.1)")
    .option("--port <number>", "the port, or 0 for a free one (default: 8406)", wholeNumber(0, 65_535))
    .action((options) => run(options, async () => (await import("../facilitator.ts")).facilitator(options)));
}
