import type { Command } from "commander";
import { JSON_FLAG, run, wholeNumber } from "./run.ts";

export function addPayingCommands(program: Command): void {
  program
    .command("fetch")
    .description("call a URL, paying within the limits, and print the answer")
    .argument("<url>")
    .option("-X, --method <method>", "default: GET, or POST with a body")
    .option("-H, --header <line>", '"Name: value"; may be repeated', (line, lines: string[] = []) => [...lines, line])
    .option("-d, --body <text>", "the request's body")
    .option("--max-price <amount>", "the most to pay, in USDC")
    .option("--key <key>", "an idempotency key: the same key never pays twice")
    .option("--fallback <url>", "try this if the ones before fail; may be repeated", (url, urls: string[] = []) => [
      ...urls,
      url,
    ])
    .option("--no-check-input", "pay even if input that the seller requires is missing")
    .option("--inspect", "show the price and pay nothing")
    .option(...JSON_FLAG)
    .action((url, options) => run(options, async () => (await import("../fetch.ts")).fetchUrl(url, options)));

  program
    .command("status")
    .description("show today's spending against the limits")
    .option(...JSON_FLAG)
    .action((options) => run(options, async () => (await import("../status.ts")).status(options)));

  program
    .command("search")
    .description("find paid APIs in the x402 directories")
    .argument("[words...]", "what you need")
    .option("--refresh", "read the directories now; exits 0 only if all were read")
    .option("--max-price <usdc>", "only listings that cost at most this")
    .option("--network <name>", "only listings with an offer on this network")
    .option("--category <name>", "only listings with this category or tag")
    .option("--limit <number>", "how many to show (default: 10)", wholeNumber(1, 50))
    .option("--cursor <cursor>", "go on from the page before")
    .option(...JSON_FLAG)
    .action((words, options) => run(options, async () => (await import("../search.ts")).search(words, options)));

  program
    .command("sync")
    .description("send and settle the payments made offline; exits 0 only if none failed or is left")
    .option(...JSON_FLAG)
    .action((options) => run(options, async () => (await import("../sync.ts")).sync(options)));

  program
    .command("cancel")
    .description("cancel a voucher of yours on the chain, which costs gas")
    .argument("<id>", "its payment id or transactionId")
    .option(...JSON_FLAG)
    .action((id, options) => run(options, async () => (await import("../cancel.ts")).cancel(id, options)));
}
