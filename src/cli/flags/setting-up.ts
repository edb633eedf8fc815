import type { Command } from "commander";
import { JSON_FLAG, run, wholeNumber } from "./run.ts";

export function addSetUpCommands(program: Command, entry: string): void {
  program
    .command("serve")
    .description("serve MCP, on stdio unless --http is given")
    .option("--http", "serve streamable HTTP at /mcp")
    .option("--host <address>", "with --http: where to listen (default: 127.0.0.1)")
    .option("--port <number>", "with --http: the port, or 0 for a free one (default: 8402)", wholeNumber(0, 65_535))
    .option("--sandbox", "use play money on a local chain, in a home of its own")
    .action((options) => run(options, async () => (await import("../serve.ts")).serve(options)));

  program
    .command("demo")
    .description("watch an agent search, pay, lose an answer and hit its limit, on a local chain")
    .option(...JSON_FLAG)
    .action((options) => run(options, async () => (await import("../demo.ts")).demo(entry, options)));

  program
    .command("sandbox")
    .description("run a local chain, a facilitator and some sellers, with a funded wallet")
    .option("--port <number>", "the sellers' port (default: a free one)", wholeNumber(0, 65_535))
    .option("--fund <address>", "give this address play money too")
    .option("--cards", "also run a stand-in for Stripe Issuing, with a card to swipe")
    .option(...JSON_FLAG)
    .action((options) => run(options, async () => (await import("../sandbox.ts")).sandbox(options)));

  program
    .command("install")
    .description("add Purser to an MCP host's settings")
    .argument("[host]", "claude-desktop, claude-code, cursor or vscode", "claude-desktop")
    .option("--sandbox", "add it as purser-sandbox, on play money")
    .option("--config <file>", "change this file, not the host's usual one")
    .option("--print", "print the entry and change nothing")
    .option(...JSON_FLAG)
    .action((host, options) => run(options, async () => (await import("../install.ts")).install(entry, host, options)));

  program
    .command("doctor")
    .description("check the settings, the wallet, the ledger and the network")
    .option(...JSON_FLAG)
    .action((options) => run(options, async () => (await import("../doctor.ts")).doctor(options)));
}
