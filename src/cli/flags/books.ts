import type { Command } from "commander";
import { JSON_FLAG, matching, run, wholeNumber } from "./run.ts";

const PAYMENT_ID = /^pay_[0-9a-f]{32}$/;
const HASH = /^[0-9a-f]{64}$/;

export function addBookCommands(program: Command): void {
  program
    .command("ledger")
    .description("list payments, newest first")
    .option("--limit <number>", "how many (default: 50, or 10000 with --json)", wholeNumber(1, 10_000))
    .option(
      "--before <id>",
      "list only payments older than this one",
      matching(PAYMENT_ID, "a payment's id, which starts with pay_"),
    )
    .option(...JSON_FLAG)
    .action((options) => run(options, async () => (await import("../ledger.ts")).ledger(options)));

  program
    .command("audit")
    .description("verify the ledger's hash chain and totals; exits 0 only if it is whole")
    .option(
      "--head <hash>",
      "also require this hash, from an earlier audit, to be in the chain",
      matching(HASH, "64 hexadecimal digits"),
    )
    .option(...JSON_FLAG)
    .action((options) => run(options, async () => (await import("../audit.ts")).audit(options)));
}
