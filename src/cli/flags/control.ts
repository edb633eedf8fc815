import type { Command } from "commander";
import { JSON_FLAG, matching, run } from "./run.ts";

const approvalId = matching(/^(?:pay|lim)_[0-9a-f]{32}$/, "an id that starts with pay_ or lim_");

export function addControlCommands(program: Command): void {
  program
    .command("approve")
    .description("let a waiting payment or a raise of a limit go ahead; with no id, list what waits")
    .argument("[id]", "from the agent's result, or from the list", approvalId)
    .option(...JSON_FLAG)
    .action((id, options) =>
      run(options, async () => {
        const { answer, waiting } = await import("../approve.ts");
        return id === undefined ? waiting(options) : answer(id, true, options);
      }),
    );

  program
    .command("deny")
    .description("refuse a waiting payment or a raise of a limit")
    .argument("<id>", "from the agent's result, or from `purser approve`", approvalId)
    .option(...JSON_FLAG)
    .action((id, options) => run(options, async () => (await import("../approve.ts")).answer(id, false, options)));

  for (const [name, description] of [
    ["freeze", "stop the next payment in every running process"],
    ["unfreeze", "lift a freeze"],
  ] as const) {
    program
      .command(name)
      .description(`${description}, for everything or for one agent`)
      .argument("[agent]")
      .option("--agent <name>", "the same as the argument")
      .option(...JSON_FLAG)
      .action((agent, options) =>
        run(options, async () =>
          (await import("../freeze.ts")).freeze(name === "freeze", agent ?? options.agent, options),
        ),
      );
  }
}
