import type { Command } from "commander";
import { JSON_FLAG, run, wholeNumber } from "./run.ts";

export function addHubCommands(hub: Command): void {
  hub
    .command("serve")
    .description("take card payments from terminals, and charge them if PURSER_STRIPE_KEY is set")
    .option("--host <address>", "where to listen (default: 127.0.0.1)")
    .option("--port <number>", "the port, or 0 for a free one (default: 8403)", wholeNumber(0, 65_535))
    .action((options) => run(options, async () => (await import("../hub.ts")).hub(options)));

  hub
    .command("terminals")
    .description("list the enrolled terminals")
    .option(...JSON_FLAG)
    .action((options) => run(options, async () => (await import("../hub-terminals.ts")).terminals(options)));

  hub
    .command("revoke")
    .description("refuse a terminal from now on")
    .argument("<id>")
    .option(...JSON_FLAG)
    .action((id, options) => run(options, async () => (await import("../hub-terminals.ts")).revoke(id, options)));

  hub
    .command("restore")
    .description("let a revoked terminal sync again")
    .argument("<id>")
    .option(...JSON_FLAG)
    .action((id, options) => run(options, async () => (await import("../hub-terminals.ts")).restore(id, options)));

  hub
    .command("forget")
    .description("free a terminal's name for its replacement")
    .argument("<id>")
    .option(...JSON_FLAG)
    .action((id, options) => run(options, async () => (await import("../hub-terminals.ts")).forget(id, options)));

  hub
    .command("export")
    .description("write the next batch for the acquirer, and erase its card tokens from the hub")
    .argument("<file>", "a file that does not exist yet")
    .option(...JSON_FLAG)
    .action((file, options) => run(options, async () => (await import("../hub-export.ts")).exportTo(file, options)));
}
