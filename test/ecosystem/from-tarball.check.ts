import { lstatSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { ownSandbox } from "../support/sandbox.ts";
import { hosted } from "./host.ts";
import { node, ROOT, run } from "./programs.ts";
import { demoRunsOffline, install, purserIn } from "./project.ts";

const MAX_LEAN_MEGABYTES = 288;

const shelf = mkdtempSync(join(tmpdir(), "purser-pack-"));
const packed = {};
beforeAll(async () => {
  const { stdout } = await run("npm", ["pack", "--json", "--silent", "--pack-destination", shelf], { cwd: ROOT });
  Object.assign(packed, Object.values(JSON.parse(stdout))[0]);
  console.log(`The tarball: ${(packed.size / 1e6).toFixed(1)} MB`);
});
afterAll(() => rmSync(shelf, { recursive: true }));

const tarball = () => join(shelf, packed.filename);
const lockOf = (project) => JSON.parse(readFileSync(join(project, "package-lock.json"), "utf8")).packages;

function megabytesOf(label, project) {
  const sizes = readdirSync(project, { recursive: true }).map((path) => lstatSync(join(project, path)).size);
  const megabytes = sizes.reduce((sum, size) => sum + size) / 1e6;
  console.log(`${label}: ${megabytes.toFixed(1)} MB`);
  return megabytes;
}

test("the tarball has the program, the docs and the skill, and no installed package", () => {
  const paths = packed.files.map(({ path }) => path);
  expect(paths).toEqual(expect.arrayContaining(["dist/main.js", "SKILL.md", "examples/frameworks/langchain.ts"]));
  expect(paths.filter((path) => /node_modules|package-lock|^(src|test)\//.test(path))).toEqual([]);
});

test("installed from the tarball with scripts off, the demo runs with no network", async () => {
  const project = await install(["--ignore-scripts", tarball()]);
  megabytesOf("With the sandbox", project);
  await demoRunsOffline(project);

  // anvil's script fetches a binary that npm has already installed. The demo has just run without it.
  const scripted = Object.entries(lockOf(project)).filter(([, entry]) => entry.hasInstallScript);
  expect(scripted.map(([path]) => path)).toEqual(["node_modules/@foundry-rs/anvil"]);
});

test("without the optional packages it is small and pays: as it is on Node 24, and with libsql's binary on Node 20", async () => {
  const world = await ownSandbox();
  const { address, environment } = await world.newBuyer();
  const flags = ["--ignore-scripts", "--omit=optional"];
  const project = await install([...flags, tarball()]);
  const buyOn = async (major) =>
    (await hosted(node(major), [purserIn(project)], environment))(world.sellers.weather.url);

  megabytesOf("Without optional packages", project);
  expect((await buyOn(20)).error.code).toBe("storage_error");
  expect((await buyOn(24)).payment.status).toBe("confirmed");

  const platform = `${process.platform}-${process.arch}${process.platform === "linux" ? "-gnu" : ""}`;
  await install([...flags, `@libsql/${platform}@${lockOf(project)["node_modules/libsql"].version}`], project);
  expect(megabytesOf("With libsql's binary", project)).toBeLessThan(MAX_LEAN_MEGABYTES);
  expect((await buyOn(20)).payment.status).toBe("confirmed");
  expect(await world.balance(address)).toBe("99.98");
});
