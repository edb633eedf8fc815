import { Command } from "commander";
import { allowSmallHeap } from "../bazaar/small-heap.ts";
import { VERSION } from "../core/version.ts";
import { addAgentCommands } from "./flags/agents.ts";
import { addBackupCommand } from "./flags/backup.ts";
import { addBookCommands } from "./flags/books.ts";
import { addCardCommands } from "./flags/cards.ts";
import { addConsoleCommand } from "./flags/console.ts";
import { addControlCommands } from "./flags/control.ts";
import { addFleetCommands } from "./flags/fleet.ts";
import { addHubCommands } from "./flags/hub.ts";
import { addPayingCommands } from "./flags/paying.ts";
import { addSellingCommands } from "./flags/selling.ts";
import { addSetUpCommands } from "./flags/setting-up.ts";
import { addWalletCommands } from "./flags/wallet.ts";

/** `entry` is the absolute path of this program, for commands that start it again or tell a host how to. */
export async function runProgram(entry: string): Promise<void> {
  allowSmallHeap();
  await defineProgram(entry).parseAsync(withDefaultCommand(process.argv.slice(2)), { from: "user" });
}

export function defineProgram(entry: string): Command {
  const program = new Command("purser")
    .description("A wallet that AI agents can be trusted with. With no command, serves MCP on stdio.")
    .version(VERSION);

  addSetUpCommands(program, entry);
  addWalletCommands(
    program
      .command("wallet")
      .description("show (the default), create, import, export, encrypt, send, trustline or allow"),
  );
  addPayingCommands(program);
  addControlCommands(program);
  addAgentCommands(program.command("agents").description("list (the default), add, set, rotate, revoke or restore"));
  addConsoleCommand(program);
  addBookCommands(program);
  addBackupCommand(program);
  addFleetCommands(program);
  addSellingCommands(program);
  addCardCommands(program);
  addHubCommands(
    program
      .command("hub")
      .description("the card terminals' server: serve (the default), terminals, revoke, restore, forget or export"),
  );
  return program;
}

/** Done by hand, so that a mistyped command is named as one and not taken for an argument of the default one. */
export function withDefaultCommand(args: string[]): string[] {
  const [first, second] = args;
  if (first === "wallet" && (second === undefined || second === "--json")) return ["wallet", "show", ...args.slice(1)];
  if (first === "agents" && (second === undefined || second === "--json")) return ["agents", "list", ...args.slice(1)];
  if (first === "cards" && (second === undefined || second === "--json")) return ["cards", "list", ...args.slice(1)];
  if (first === "hub" && (second === undefined || /^--(?:host|port)\b/.test(second)))
    return ["hub", "serve", ...args.slice(1)];
  return first === undefined || /^--(?:http|host|port|sandbox)\b/.test(first) ? ["serve", ...args] : args;
}
