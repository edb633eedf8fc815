import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { tell } from "../../src/cli/output.ts";

const NEW_NETWORK = ["--map-root-user", "--net"];
/** `ip` is in sbin, which is not on every user's PATH. */
const WITH_LOOPBACK_UP = ["sh", "-c", 'PATH="$PATH:/usr/sbin:/sbin" ip link set lo up && exec "$@"', "sh"];

/** Runs a script in a new network namespace, and returns its exit code. */
export function runOnLoopbackAlone(script: string, args: string[]): number {
  const isolated = [...NEW_NETWORK, ...WITH_LOOPBACK_UP];
  if (spawnSync("unshare", [...isolated, "true"], { stdio: "inherit" }).status !== 0) {
    tell(
      "No network namespace could be made, so the rival was not started.",
      "This needs Linux with `unshare`, `ip` and user namespaces.",
    );
    return 1;
  }
  const node = [process.execPath, ...process.execArgv];
  return spawnSync("unshare", [...isolated, ...node, script, ...args], { stdio: "inherit" }).status ?? 1;
}

export function requireLoopbackAlone(): void {
  // Unlike `os.networkInterfaces`, this also lists an interface that is down or has no address yet.
  const names = readFileSync("/proc/self/net/dev", "utf8").match(/[^\s:]+(?=:)/g) ?? [];
  if (names.join() === "lo") return;
  throw new Error(
    `The rival runs only where loopback is the one interface, and here there are ${names.join(", ")}. ` +
      "Use `npm run bench:rival`.",
  );
}
