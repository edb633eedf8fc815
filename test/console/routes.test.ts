import { expect, test } from "vitest";
import { DAY, utcDay } from "../../src/core/clock.ts";
import { transactionLink } from "../../src/core/explorers.ts";
import { budgetUnits, formatBudget, parseUsdc } from "../../src/core/money.ts";
import { BASE, NETWORKS } from "../../src/core/networks.ts";
import { agentHere } from "../support/agents.ts";
import { signer } from "../support/homes.ts";
import { seller } from "../support/sellers.ts";
import { configure } from "../support/terminals.ts";
import { writeHistory } from "./history.ts";
import { consoleHere } from "./owner.ts";

const NOON = Date.UTC(2031, 0, 15, 12);
const sum = (amounts) => formatBudget(amounts.reduce((all, each) => all + budgetUnits(parseUsdc(each).money), 0n));

test("the charts add up to the ledger's pages, and the filters narrow them", async () => {
  const { call, purser } = await consoleHere(signer(), () => NOON);
  await writeHistory(purser, NOON, 9);
  async function all(query, before = "") {
    const { payments, next } = await call(`ledger?${query}${before}`);
    return next ? [...payments, ...(await all(query, `&before=${next}`))] : payments;
  }
  const spent = async (query) => sum((await all(query)).map(({ amount }) => amount));

  const week = `from=${utcDay(NOON - 6 * DAY)}`;
  const { total, byDay, byService, byAgent } = await call("history?days=7");
  expect(total).toMatchObject({ spent: await spent(week), payments: (await all(week)).length });
  expect(total.payments).toBeGreaterThan(25);
  for (const day of byDay) expect(day.spent).toBe(await spent(`from=${day.name}&to=${day.name}`));
  for (const each of byService) expect(each.spent).toBe(await spent(`${week}&service=${each.name}`));
  for (const each of byAgent) expect(each.spent).toBe(await spent(`${week}&agent=${each.name.toUpperCase()}`));
  for (const parts of [byDay, byService, byAgent]) expect(sum(parts.map((part) => part.spent))).toBe(total.spent);
  expect((await call("state")).today.spent).toBe(byDay.at(-1).spent);
  for (const bad of ["ledger?from=2031-02-31", "ledger?service=a%20b", "history?days=0"])
    expect((await call(bad)).status, bad).toBe(400);
});

test("the owner answers, freezes one agent and clears a raise", async () => {
  const environment = configure(signer(), { limits: { approveAbove: "0.005" } });
  const [{ call }, agent, shop] = [await consoleHere(environment), await agentHere(environment), await seller()];
  const { id } = (await agent.buy(shop)).payment;
  await call("answer", { id, approve: true });
  expect((await call("freeze", { frozen: true, agent: "nobody" })).status).toBe(404);
  await call("freeze", { frozen: true, agent: "default" });
  expect((await agent.buy(shop)).error.code).toBe("frozen");
  await call("freeze", { frozen: false, agent: "default" });
  await agent.buy(shop);
  const { steps } = await call(`story?id=${id}`);
  expect(steps.map(({ step }) => step)).toEqual(["awaiting_approval", "approved", "pending", "unknown", "confirmed"]);
  expect((await call("answer", { id, approve: false })).error.code).toBe("payment_closed");

  const raise = await agent.call("request_limit", { maxPerDay: "50", maxPerCall: "0.05", reason: "a\u3164b" });
  expect((await call("state")).approvals[0].reason).toBe("a\\u{3164}b");
  await call("answer", { id: raise.id, approve: true });
  expect((await call("agents")).agents[0].limits[1].raise).toEqual({ from: "20.00", to: "50.00", active: true });
  for (const limit of ["perDay", "perCall"]) await call("clearRaise", { limit });
  expect((await agent.summary()).limits).toMatchObject({ maxPerDay: "20.00", maxPerCall: "0.05" });
});

test("with a broken config.json the owner can still freeze, look and repair", async () => {
  const { call } = await consoleHere(configure(signer({ MAX_PER_DAY: "$7" }), { limits: { perDya: "1" } }));
  await call("freeze", { frozen: true });
  expect(await call("state")).toMatchObject({
    problem: expect.stringMatching(/perDya/),
    freezes: { everything: true },
  });
  for (const name of ["ledger", "agents"]) expect((await call(name)).status).toBe(200);
  const { version, overrides } = await call("rules");
  expect(overrides).toEqual([{ field: "limits.perDay", variable: "MAX_PER_DAY", amount: "7.00" }]);
  const text = "// \u200e mine\r\n{}";
  expect((await call("saveRules", { version, text })).text).toBe(text);
  expect((await call("state")).today.perDay).toBe("7.00");
});

test("every network has an explorer, and only a plain id is linked", () => {
  for (const network of NETWORKS)
    expect(transactionLink(network, "a".repeat(64)), network.name).toMatch(/^https:.*\/tx\/a/);
  expect(transactionLink(BASE, `../${"a".repeat(64)}`)).toBeUndefined();
});
