import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { agentHere, command } from "../support/agents.ts";
import { signer } from "../support/homes.ts";
import { sharedSandbox } from "../support/sandbox.ts";
import { answer, seller, server } from "../support/sellers.ts";
import { configure } from "../support/terminals.ts";
import { expectAccessible, sharedBrowser } from "./browser.ts";

const world = sharedSandbox();
const openConsole = sharedBrowser();

const ASK_FIRST = { limits: { approveAbove: "0.005" } };
const code = ({ error }) => error?.code ?? "paid";

test("a blocked purchase, the owner's click, and USDC moves on the chain", async () => {
  const environment = configure(await world.buyer(), ASK_FIRST);
  const [agent, shop] = [await agentHere(environment), await world.seller()];
  const { page, button, sees, open } = await openConsole(environment);
  await sees("Nothing was spent");

  expect(code(await agent.buy(shop))).toBe("approval_required");
  const question = page.getByRole("listitem").filter({ hasText: "default asks to pay 0.01 USDC" });
  expect(await question.innerText()).toContain(`GET ${shop.url}`);
  expect(await question.innerText()).toContain(`${shop.payTo} on base-sepolia`);
  await button("Approve", question).click();
  await sees("The agent must repeat its call");
  expect(await world.balance(shop.payTo)).toBe("0.00");

  const { payment } = await agent.buy(shop);
  expect(await world.balance(shop.payTo)).toBe("0.01");
  await sees("19.99 left");
  await open("Ledger");
  await page.locator("summary", { hasText: "Confirmed" }).click();
  await sees("You approved it");
  expect(await page.getByRole("link", { name: /basescan/ }).getAttribute("href")).toBe(
    `https://sepolia.basescan.org/tx/${payment.transaction}`,
  );
  await open("Wallet");
  await sees("99.99");
});

test("strangers' text stays text, and rows keep their places", async () => {
  const environment = configure(signer(), ASK_FIRST);
  const [agent, shop] = [await agentHere(environment), await seller()];
  const markup = `<img src=x onerror=alert(1)><a href="/x">click</a>`;
  const first = await agent.buy(`${shop.url}?q=${markup}&amp;`);
  await agent.call("request_limit", { maxPerDay: "50", reason: `${markup} \u202eevil\u3164` });
  const { page, button, sees, open } = await openConsole(environment);
  await open("Approvals");
  await sees(markup);
  await sees("&amp;");
  expect(await page.locator(".question :is(img, a)").count()).toBe(0);
  expect(await page.locator("main").innerText()).not.toMatch(/[\u202e\u3164]/);

  const approveRaise = button("Approve").nth(1);
  const place = await approveRaise.boundingBox();
  await command(["deny", first.payment.id], environment);
  await agent.buy(shop);
  await sees("Answered elsewhere");
  await button("Approve").nth(2).waitFor();
  expect(await approveRaise.boundingBox()).toEqual(place);

  await approveRaise.click();
  await sees("Raised.");
  expect((await agent.summary()).limits.maxPerDay).toBe("50.00");
  await open("Agents");
  await button("Clear raise").click();
  await expect.poll(async () => (await agent.summary()).limits.maxPerDay).toBe("20.00");

  await open("Ledger");
  await page.getByLabel("Status").selectOption("Declined");
  await expect.poll(() => page.locator("summary").count()).toBe(1);
  await page.locator("summary").click();
  await sees("denied by the owner");
  expect(await page.locator(".story :is(img, a)").count()).toBe(0);
});

test("the keyboard alone signs in, approves and freezes", async () => {
  const password = "correct horse battery";
  const environment = configure(signer({ PURSER_CONSOLE_PASSWORD: password }), ASK_FIRST);
  const [agent, shop] = [await agentHere(environment), await seller()];
  await agent.buy(shop);
  const { page, sees } = await openConsole(environment);
  const focused = () => page.evaluate("document.activeElement.textContent.trim()");
  async function press(name, direction = "Tab") {
    for (let left = 30; left > 0 && !name.test(await focused()); left--) await page.keyboard.press(direction);
    expect(await focused()).toMatch(name);
    await page.locator(":focus:not([aria-disabled=true])").waitFor();
    await page.keyboard.press("Enter");
  }

  await sees("Password");
  await expectAccessible(page);
  await page.keyboard.press("Tab");
  await page.keyboard.type(`${password}\n`);
  await sees("Waiting for you");
  await press(/^Approvals/);
  await sees("A payment is approved once");
  await press(/^Approve$/);
  await sees("The agent must repeat its call");
  await press(/^Freeze$/, "Shift+Tab");
  await sees("Everything is frozen");
  await expectAccessible(page);
  expect(code(await agent.buy(shop))).toBe("frozen");
  await press(/^Unfreeze$/);
  await sees("Test money");
  expect(code(await agent.buy(shop))).toBe("paid");
  await press(/^Sign out$/);
  await sees("Sign in to Purser");
});

test("with config.json broken, the owner freezes, repairs it, and then edits a rule", async () => {
  const environment = configure(signer({ MAX_PER_CALL: "0.5" }), {});
  const path = join(environment.PURSER_HOME, "config.json");
  writeFileSync(path, '{ "limits": ');
  const { page, button, sees, open } = await openConsole(environment);
  await sees("Nothing is paid until this is fixed");
  await button("Freeze").click();
  await sees("Everything is frozen");
  await open("Rules");
  await page.getByLabel("config.json").fill('// mine\n{ "limits": { "perDay": "3" } }');
  await expectAccessible(page);
  await button("Save rules").click();
  await sees("MAX_PER_CALL overrides this with 0.50");

  await page.getByLabel("Each day").fill("lots");
  await button("Save rules").click();
  await sees('"lots" is not an amount');
  await page.getByLabel("Each day").fill("4");
  await button("Save rules").click();
  await sees("Saved. It binds");
  expect(readFileSync(path, "utf8")).toBe('// mine\n{ "limits": { "perDay": "4" } }');

  await page.getByLabel("Each day").fill("9");
  writeFileSync(path, "{ }");
  await sees("has changed since you began");
  await button("Save rules").click();
  await sees("has changed since you opened it");
  expect(readFileSync(path, "utf8")).toBe("{ }");
});

test("a link leaves the address bar and works once, and what another port is sent opens nothing", async () => {
  const { page, origin, link, sees } = await openConsole(signer());
  await sees("Spent today");
  expect(page.url()).toBe(`${origin}/`);
  expect(await page.evaluate("document.cookie")).toBe("");

  const seen = [];
  const neighbour = await server((request, response) => seen.push(request.headers.cookie) && answer(response, {}));
  await page.request.get(neighbour.url);
  expect(seen[0]).toMatch(/^purser-console/);
  expect((await fetch(`${origin}/api/state`, { headers: { cookie: seen[0] } })).status).toBe(401);

  await page.getByRole("button", { name: "Sign out" }).click();
  await sees("Sign in to Purser");
  await page.goto(link);
  await sees("This link has been used");
});
