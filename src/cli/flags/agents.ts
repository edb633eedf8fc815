import type { Command } from "commander";
import { JSON_FLAG, run } from "./run.ts";

export function addAgentCommands(agents: Command): void {
  agents
    .command("list")
    .description("list the agents and their own limits")
    .option(...JSON_FLAG)
    .action((options) => run(options, async () => (await import("../agents.ts")).list(options)));

  for (const [name, description] of [
    ["add", "make an agent, and print its token this once"],
    ["set", "change an agent's own limits, or the default agent's; `none` clears one"],
  ] as const) {
    agents
      .command(name)
      .description(description)
      .argument("<name>")
      .option("--per-call <usdc>", "the most for one payment")
      .option("--per-day <usdc>", "the most in a UTC day")
      .option("--per-session <usdc>", "the most in one run of a server")
      .option("--per-month <usdc>", "the most in a UTC month")
      .option(...JSON_FLAG)
      .action((agent, options) => run(options, async () => (await import("../agents.ts"))[name](agent, options)));
  }

  for (const [name, description] of [
    ["rotate", "print a new token, and end the old one"],
    ["revoke", "end an agent's token, stop its queued payments and deny what it has asked for"],
    ["restore", "bring a revoked agent back, with a new token"],
  ] as const) {
    agents
      .command(name)
      .description(description)
      .argument("<name>")
      .option(...JSON_FLAG)
      .action((agent, options) => run(options, async () => (await import("../agents.ts"))[name](agent, options)));
  }
}
