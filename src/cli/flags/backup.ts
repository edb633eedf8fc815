import type { Command } from "commander";
import { JSON_FLAG, run } from "./run.ts";

export function addBackupCommand(program: Command): void {
  program
    .command("backup")
    .description("copy the ledger, the keys and config.json to a new folder, while servers keep running")
    .argument("<folder>", "it must not exist yet")
    .option(...JSON_FLAG)
    .action((folder, options) => run(options, async () => (await import("../backup.ts")).backup(folder, options)));
}
