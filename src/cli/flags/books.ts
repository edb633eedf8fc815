import type { Command } from "commander";
import { parseServicePattern } from "../../config/service-pattern.ts";
import { parseTime, TIME_FORMS } from "../../core/typed-time.ts";
import { STATUSES, type Status } from "../../spending/status.ts";
import { JSON_FLAG, matching, parsedBy, run, wholeNumber } from "./run.ts";

const PAYMENT_ID = /^pay_[0-9a-f]{32}$/;
const HASH = /^[0-9a-f]{64}$/;

export function addBookCommands(program: Command): void {
  program
    .command("ledger")
    .description("list payments, newest first")
    .option(
      "--since <time>",
      "a UTC date or time, today, or an age such as 7d",
      parsedBy((typed) => parseTime(typed, Date.now())?.start, TIME_FORMS),
    )
    .option(
      "--until <time>",
      "the same; a date includes its whole day",
      parsedBy((typed) => parseTime(typed, Date.now())?.end, TIME_FORMS),
    )
    .option("--agent <name>", "only this agent's", (typed) => typed.trim().toLowerCase())
    .option(
      "--service <host>",
      "only this host's, or those of *.example.com",
      parsedBy((typed) => parseServicePattern(typed.trim()), "a host"),
    )
    .option("--status <status>", "only those with this status", parsedBy(statusNamed, `one of ${STATUSES.join(", ")}`))
    .option("--csv", "print CSV, with every payment unless --limit is given")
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
    .option("--chain", "also compare the books with the blockchain, and report any outflow that Purser did not make")
    .option(
      "--since <time>",
      "with --chain: a UTC date or time, or an age such as 7d (default: the wallet's start, 30 days at most)",
      parsedBy((typed) => parseTime(typed, Date.now())?.start, TIME_FORMS),
    )
    .option(...JSON_FLAG)
    .action((options) => run(options, async () => (await import("../audit.ts")).audit(options)));
}

function statusNamed(typed: string): Status | undefined {
  return STATUSES.find((status) => status === typed.trim().toLowerCase().replace(/[ -]/, "_"));
}
