import type { Command } from "commander";
import { matching, run, wholeNumber } from "./run.ts";

export function addConsoleCommand(program: Command): void {
  program
    .command("console")
    .description("serve the owner's web page: spending, approvals, rules and the freeze")
    // An empty host would listen on every interface.
    .option("--host <address>", "where to listen (default: 127.0.0.1)", matching(/^[\w.:-]+$/, "an address or a name"))
    .option("--port <number>", "the port, or 0 for a free one (default: 8404)", wholeNumber(0, 65_535))
    .option("--link", "only print a new sign-in link, for a console that is running")
    .action((options) =>
      run(options, async () => {
        const { printLink, serveConsole } = await import("../console.ts");
        return options.link ? printLink(options) : serveConsole(options);
      }),
    );
}
