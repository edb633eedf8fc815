import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import axe from "axe-core";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { startCommand } from "../support/agents.ts";

const NAMES = ["chromium", "chromium-browser", "google-chrome"];
const QUIET = [
  "--disable-gpu",
  "--disable-quic",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];

export const SCREENS = ["Overview", "Approvals", "Ledger", "Queue", "Earnings", "Wallet", "Agents", "Rules"];

function findChromium() {
  const onPath = process.env.PATH.split(delimiter).flatMap((folder) => NAMES.map((name) => join(folder, name)));
  const found = process.env.CHROMIUM ?? onPath.find(existsSync);
  if (!found) throw new Error("These tests need Chromium: put it on PATH, or name it in CHROMIUM.");
  return found;
}

/** Gives a way to start the built console and sign in. Each test then fails on a foreign request, a CSP violation or an error. */
export function sharedBrowser() {
  let browser = null;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: findChromium(), args: QUIET });
  });
  afterAll(() => browser?.close());

  return async (environment, options = {}) => {
    const { output } = startCommand(["console", "--port", "0"], environment);
    await expect.poll(() => output.stderr).toMatch(/Sign in/);
    const [origin, link] = output.stderr.match(/http:\S+/g);
    const context = await browser.newContext({ viewport: { width: 1280, height: 860 }, ...options });
    const wrongs = [];
    context.on("request", (request) => new URL(request.url()).origin === origin || wrongs.push(request.url()));
    await context.exposeFunction("violated", (directive) => wrongs.push(directive));
    await context.addInitScript(`addEventListener("securitypolicyviolation", (e) => violated(e.violatedDirective))`);
    const page = await context.newPage();
    page.on("pageerror", (error) => wrongs.push(error.message));
    onTestFinished(async () => {
      await context.close();
      expect(wrongs).toEqual([]);
    });
    await page.goto(link ?? origin);

    const button = (name, within = page) => within.getByRole("button", { name, exact: true });
    const sees = (text) => page.getByText(text).first().waitFor();
    const open = async (screen) => {
      await page.getByRole("navigation").getByRole("link", { name: screen }).click();
      await page.getByRole("heading", { level: 1, name: screen }).waitFor();
    };
    return { page, origin, link, button, sees, open };
  };
}

export async function expectAccessible(page) {
  if (!(await page.evaluate("'axe' in window"))) await page.evaluate(axe.source);
  // Preloading would fetch the style sheet again, and parse it in a way that the policy forbids.
  const { violations } = await page.evaluate("axe.run({ preload: false, resultTypes: ['violations'] })");
  expect(violations.map(({ id, nodes }) => [id, nodes.map(({ html }) => html)])).toEqual([]);
  expect(await page.evaluate("document.documentElement.scrollWidth <= innerWidth")).toBe(true);
}
