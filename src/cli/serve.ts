import { toolsetsToServe } from "../config/toolsets.ts";
import { type Environment, processEnvironment } from "../config/variables.ts";
import { accept, type Result, refuse } from "../core/errors.ts";
import { startBackground } from "../offline/background.ts";
import { createPurser, type Purser } from "../purchase/purser.ts";
import type { Serving } from "../server/serving.ts";
import { serveOverStdio } from "../server/stdio.ts";
import { interrupted } from "./interrupted.ts";
import { DONE, type Ending, tell } from "./output.ts";

const DEFAULT_PORT = 8402;

interface Options {
  http?: boolean;
  host?: string;
  port?: number;
  sandbox?: boolean;
}

export async function serve(options: Options): Promise<Ending> {
  if (!options.http && (options.host !== undefined || options.port !== undefined)) {
    return refuse("invalid_input", { message: "--host and --port are for serving over HTTP.", next: "Add --http." });
  }
  const stopped = interrupted();
  const play = options.sandbox
    ? await (await import("./play-money.ts")).startPlayMoney(processEnvironment())
    : undefined;
  const environment = play?.environment ?? processEnvironment();
  const purser = createPurser({ environment, local: !options.http });
  const stopBackground = startBackground(purser);
  if (toolsetsToServe(environment).includes("cards")) {
    (await import("../cards/background.ts")).startCardUpkeep(purser, purser.closing);
  }

  try {
    const serving = options.http
      ? await overHttp(purser, environment, options, play?.notice)
      : overStdio(purser, environment, play?.notice);
    if (!serving.ok) return serving;
    await Promise.race([serving.value.ended, stopped]);
    await serving.value.close();
    return DONE;
  } finally {
    stopBackground();
    await purser.close();
    await play?.stop();
  }
}

function overStdio(purser: Purser, environment: Environment, notice?: string): Result<Serving> {
  if (process.stdin.isTTY)
    tell("Purser is waiting for an MCP host on stdin. `purser --help` lists the commands; Ctrl-C stops it.");
  return accept(serveOverStdio(purser, { notice, toolsets: toolsetsToServe(environment) }));
}

async function overHttp(
  purser: Purser,
  environment: Environment,
  options: Options,
  notice?: string,
): Promise<Result<Serving>> {
  const [{ readAccess }, { serveOverHttp }] = await Promise.all([
    import("../server/access.ts"),
    import("../server/http.ts"),
  ]);
  const access = readAccess(environment, purser.home);
  if (!access.ok) return access;
  const { host = "127.0.0.1", port = DEFAULT_PORT } = options;
  const toolsets = toolsetsToServe(environment);
  const serving = await serveOverHttp(purser, { ...access.value, host, port, notice, toolsets });

  tell(`Purser is serving ${serving.url}`, `The bearer token is in ${access.value.tokenSource}`);
  if (notice) tell(notice);
  const context = purser.context();
  if (!context.ok) tell(`Nothing will be paid: ${context.error.message}`);
  return accept(serving);
}
