import { spawn } from "node:child_process";
import { once } from "node:events";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { createInterface } from "node:readline";
import { Fault } from "../core/errors.ts";

/**
 * Runs anvil until its own stdin closes. That happens however the parent ends, `kill -9` included, so no chain is
 * ever left running.
 */
const WATCHDOG = `
  const [command, ...args] = process.argv.slice(1);
  const child = require("node:child_process").spawn(command, args, { stdio: ["ignore", "inherit", "inherit"] });
  child.on("exit", () => process.exit());
  process.on("SIGINT", () => {});
  process.stdin.on("close", () => child.kill("SIGKILL")).resume();
`;

export interface Anvil {
  url: string;
  stop(): Promise<void>;
}

export async function startAnvil(chainId: number): Promise<Anvil> {
  // Pruned history is kept in memory, so that anvil writes nothing to the user's home.
  const args = [
    "--host",
    "127.0.0.1",
    "--port",
    "0",
    "--chain-id",
    String(chainId),
    "--prune-history",
    "256",
    "--no-cors",
  ];
  const child = spawn(process.execPath, ["-e", WATCHDOG, "--", anvilBinary(), ...args], { stdio: "pipe" });
  const exited = once(child, "exit");
  let complaints = "";
  child.stderr.on("data", (chunk: Buffer) => {
    complaints = (complaints + chunk).slice(-500);
  });

  for await (const line of createInterface(child.stdout)) {
    const address = line.match(/Listening on (127\.0\.0\.1:\d+)/)?.[1];
    if (!address) continue;
    setImmediate(() => child.stdout.resume());
    return {
      url: `http://${address}`,
      stop: async () => {
        child.stdin.end();
        await exited;
      },
    };
  }
  throw new Fault("internal_error", {
    message: `The local chain did not start. ${complaints}`,
    next: "Install Purser again.",
  });
}

/** The binary is in a package for each platform, so the wrapper's install script is not needed. */
function anvilBinary(): string {
  const name = `@foundry-rs/anvil-${process.platform}-${process.arch === "x64" ? "amd64" : process.arch}`;
  try {
    const fromWrapper = createRequire(createRequire(import.meta.url).resolve("@foundry-rs/anvil/package.json"));
    return join(
      dirname(fromWrapper.resolve(`${name}/package.json`)),
      "bin",
      process.platform === "win32" ? "anvil.exe" : "anvil",
    );
  } catch (error) {
    const message = `The sandbox needs the optional package ${name}, which is not installed.`;
    throw new Fault("bad_config", { message, next: "Install Purser again, without --omit=optional." }, error);
  }
}
