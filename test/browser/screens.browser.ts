import { join } from "node:path";
import { test } from "vitest";
import { writeHistory } from "../console/history.ts";
import { shopHere, stockBuyer } from "../paywall/shops.ts";
import { agentHere } from "../support/agents.ts";
import { emptyHome, randomAddress } from "../support/homes.ts";
import { sharedSandbox } from "../support/sandbox.ts";
import { answer, server } from "../support/sellers.ts";
import { configure } from "../support/terminals.ts";
import { expectAccessible, SCREENS, sharedBrowser } from "./browser.ts";

const world = sharedSandbox();
const openConsole = sharedBrowser();

const DESK = { width: 1280, height: 860 };
const PHONE = { width: 375, height: 740 };

/** With SCREENSHOTS set to a folder, also saves each screen there. */
async function tour({ page, open, sees }, name, landmarks) {
  for (const [index, screen] of SCREENS.entries()) {
    await open(screen);
    await sees(landmarks[index]);
    if (screen === "Ledger" && name === "full") {
      await page.locator("summary", { hasText: "Confirmed" }).first().click();
      await sees("its amount held");
    }
    for (const [device, size, colorScheme] of [
      ["phone", PHONE, name === "full" ? "dark" : "light"],
      ["desk", DESK, name === "full" ? "light" : "dark"],
    ]) {
      await page.setViewportSize(size);
      await page.emulateMedia({ colorScheme });
      await expectAccessible(page);
      const folder = process.env.SCREENSHOTS;
      if (folder) await page.screenshot({ path: join(folder, `${name}-${device}-${screen}.png`), fullPage: true });
    }
  }
}

test("each screen of a new home says what to do, passes axe and fits a phone", async () => {
  const landmarks = [
    "Nothing was spent",
    "Nothing waits",
    "No payments yet",
    "queue is empty",
    "Nothing has been sold",
    "no wallet yet",
    "Each day",
    "Who may be paid",
  ];
  await tour(await openConsole(emptyHome()), "empty", landmarks);
});

test("each screen of a busy home passes axe and fits a phone", async () => {
  const limits = { perCall: "1", perDay: "8", perMonth: "150", approveAbove: "0.5" };
  const environment = configure(await world.buyer(), { limits, services: { block: ["ads.example.com"] } });
  const agent = await agentHere(environment);
  await writeHistory(agent.purser, Date.now());
  await agent.buy(world.sellers.weather);
  await agent.buy(world.sellers.premium);
  await agent.call("request_limit", { maxPerDay: "15", reason: "The quarterly report needs about 40 more searches." });
  const offline = await agentHere({ ...environment, PURSER_OFFLINE: "1" });
  await offline.call("pay_offline", { amount: "0.25", payTo: randomAddress() });
  await offline.call("pay_offline", { amount: "12.50", currency: "EUR", cardToken: "tok_visa" });
  const upstream = await server(({ path }, response) =>
    answer(response, "", { status: path === "/tides" ? 200 : 500 }),
  );
  const shop = await shopHere(world, upstream.url, undefined, { settings: environment });
  const stock = await stockBuyer(world);
  for (const path of ["/tides", "/reports/7"]) await stock.fetch(shop.url + path);

  const landmarks = [
    "By service",
    "higher limit",
    "Page 1",
    "Cards in EUR",
    "The upstream failed",
    "Copy address",
    "support-bot",
    "Who may be paid",
  ];
  await tour(await openConsole({ ...environment, MAX_PER_SESSION: "5" }), "full", landmarks);
});
