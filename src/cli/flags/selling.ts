import type { Command } from "commander";
import { run, wholeNumber } from "./run.ts";

const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

export function addSellingCommands(program: Command): void {
  program
    .command("sell")
    .description("put an x402 paywall in front of an HTTP service")
    .requiredOption("--upstream <url>", "the service")
    .option("--price <usdc>", "of each request that has no other")
    .option("--prices <file>", "prices by route, JSON-RPC method or MCP tool")
    .option("--description <text>", "what is sold, for buyers and the Bazaar")
    .option("--pay-to <address>", "where the money goes (default: this wallet)")
    .option("--network <name>", "an EVM network (default: the preferred one)")
    .option("--public-url <url>", "where buyers reach the paywall (default: each request's own host)")
    .option("--allow-origin <url>", "a site whose pages may buy, or *; may be repeated", collect)
    .option("--secret-file <file>", "holds a secret for the upstream, as PURSER_UPSTREAM_SECRET may")
    .option("--secret-header <name>", "the header that carries it (default: X-Purser-Secret)")
    .option("--host <address>", "where to listen (default: 127.0.0.1)")
    .option("--port <number>", "the port, or 0 for a free one (default: 8407)", wholeNumber(0, 65_535))
    .action((options) => run(options, async () => (await import("../sell.ts")).sell(options)));

  program
    .command("facilitator")
    .description("verify and settle x402 payments on EVM networks, with this wallet paying the gas")
    .option("--network <name>", "may be repeated (default: the usual EVM network)", collect)
    .option("--host <address>", "where to listen (default: 127.0.0.1)")
    .option("--port <number>", "the port, or 0 for a free one (default: 8406)", wholeNumber(0, 65_535))
    .action((options) => run(options, async () => (await import("../facilitator.ts")).facilitator(options)));
}
