import type { Command } from "commander";
import { JSON_FLAG, run } from "./run.ts";

export function addFleetCommands(program: Command): void {
  program
    .command("move-ledger")
    .description("move this home's SQLite ledger to the empty PostgreSQL database in PURSER_DATABASE_URL")
    .option(...JSON_FLAG)
    .action((options) => run(options, async () => (await import("../move-ledger.ts")).move(options)));
}
