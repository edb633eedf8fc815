import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { tempFolder } from "../support/homes.ts";
import { apart, ROOT, run } from "./programs.ts";

export const purserIn = (project) => join(project, "node_modules/.bin/purser");

function emptyProject() {
  const project = tempFolder();
  writeFileSync(join(project, "package.json"), "{}");
  return project;
}

export async function install(args, project = emptyProject()) {
  await run("npm", ["install", "--prefer-offline", "--no-audit", "--no-fund", ...args], { cwd: project });
  return project;
}

export async function demoRunsOffline(project) {
  const loopbackOnly = join(ROOT, "test/ecosystem/loopback-only");
  const { stdout, stderr } = await run(loopbackOnly, [purserIn(project), "demo", "--json"], apart());
  if (stderr) console.warn(stderr);
  expect(JSON.parse(stdout)).toMatchObject({ ok: true, agree: true });
}
