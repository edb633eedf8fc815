import { pathToFileURL } from "node:url";
import { test } from "vitest";
import { ROOT, run } from "./programs.ts";
import { demoRunsOffline, install } from "./project.ts";

test("installed from a git URL, the last commit builds itself and the demo runs with no network", async () => {
  const commit = (await run("git", ["rev-parse", "HEAD"], { cwd: ROOT })).stdout.trim();
  await demoRunsOffline(await install([`git+${pathToFileURL(ROOT)}#${commit}`]));
});
