import type { Command } from "commander";
import { JSON_FLAG, run, wholeNumber } from "./run.ts";

const STATES = [
  ["freeze", "frozen", "stop one card"],
  ["unfreeze", "active", "let a frozen card be used again"],
  ["cancel", "cancelled", "end one card for good"],
] as const;

export function addCardCommands(program: Command): void {
  const cards = program
    .command("cards")
    .description("virtual cards: list (the default), serve, freeze, unfreeze, cancel or swipe");

  cards
    .command("list")
    .description("list every agent's cards, or one card's payments")
    .argument("[id]")
    .option("--cursor <id>", "the next page")
    .option(...JSON_FLAG)
    .action((id, options) => run(options, async () => (await import("../cards.ts")).list(id, options)));

  cards
    .command("serve")
    .description("answer Stripe's authorization requests, and book its events")
    .option("--host <address>", "where to listen (default: 127.0.0.1)")
    .option("--port <number>", "the port, or 0 for a free one (default: 8408)", wholeNumber(0, 65_535))
    .action((options) => run(options, async () => (await import("../cards-serve.ts")).serveCards(options)));

  for (const [name, state, description] of STATES) {
    cards
      .command(name)
      .description(description)
      .argument("<id>")
      .option(...JSON_FLAG)
      .action((id, options) => run(options, async () => (await import("../cards.ts")).setState(id, state, options)));
  }

  cards
    .command("swipe")
    .description("simulate a purchase, with a test key or in `purser sandbox --cards`")
    .argument("<id>")
    .argument("<amount>")
    .option("--merchant <name>")
    .option("--category <name>", "one of Stripe's merchant categories (default: general_services)")
    .option("--hold", "authorize it, and do not capture it")
    .option(...JSON_FLAG)
    .action((id, amount, options) =>
      run(options, async () => (await import("../cards.ts")).swipe(id, amount, options)),
    );
}
