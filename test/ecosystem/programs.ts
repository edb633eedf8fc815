import { execFile } from "node:child_process";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { expect } from "vitest";
import { agentOverHttp, httpServer } from "../support/agents.ts";
import { tempFolder } from "../support/homes.ts";

export const ROOT = resolve(fileURLToPath(import.meta.url), "../../..");
export const TOKEN = "the-ecosystem-token";

export function node(major) {
  const path = process.env[`NODE_${major}`];
  if (!path) throw new Error(`NODE_${major} must be the path of that Node. .ci/ecosystem sets it.`);
  return path;
}

export function bin(name) {
  return join(ROOT, "test/ecosystem/node_modules/.bin", name);
}

export function attempt(program, args, options = {}) {
  return new Promise((ended) => {
    execFile(program, args, { maxBuffer: 2 ** 26, ...options }, (error, stdout, stderr) =>
      ended({ code: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
    );
  });
}

export async function run(program, args, options = {}) {
  const result = await attempt(program, args, options);
  expect(result.code, `${program} ${args.join(" ")}\n${result.stdout}${result.stderr}`).toBe(0);
  return result;
}

/** With none of the caller's variables, so that no API key, proxy or tracing switch reaches another's program. */
export function apart(env = {}) {
  const cwd = tempFolder();
  return { cwd, env: { HOME: cwd, PATH: process.env.PATH, ...env } };
}

export async function sandboxOverHttp() {
  const { url, output } = await httpServer({ PURSER_TOKEN: TOKEN, PURSER_TOOLSETS: "all" }, ["--sandbox"]);
  await expect.poll(() => output.stderr).toMatch(/\/weather/);
  return { url, weather: output.stderr.match(/http:\S+\/weather/)[0], agent: await agentOverHttp(url, TOKEN) };
}
