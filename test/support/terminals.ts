import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { lazily } from "../../src/core/waiting.ts";
import { auditLedger } from "../../src/spending/audit.ts";
import { HUB_KEY } from "../hub/rig.ts";
import { emptyHome } from "./homes.ts";
import { server } from "./sellers.ts";

export const OFFLINE = { PURSER_OFFLINE: "1" };
export const ROOMY = { maxPendingCount: 100_000, maxPendingValue: 1e6, maxTotalPendingValue: 1e6, maxPerDay: 1e6 };

export function configure(environment, config) {
  mkdirSync(environment.PURSER_HOME, { recursive: true });
  writeFileSync(join(environment.PURSER_HOME, "config.json"), JSON.stringify(config));
  return environment;
}

/** A home with no wallet, and with these `offline` limits. */
export function tillHome(offline = {}, extra = {}) {
  return configure(emptyHome(extra), { offline });
}

export function viaHub(environment, { url }) {
  return { ...environment, PURSER_HUB_URL: url, PURSER_HUB_KEY: HUB_KEY };
}

export function takeCard(agent, args = {}) {
  return agent.call("pay_offline", { cardToken: "tok_visa", amount: "10", ...args });
}

export const outcomeOf = (result) => result.limit ?? result.error?.code ?? "accepted";

export async function statusOf(agent, id) {
  return (await agent.call("get_payment", { id })).payment.status;
}

export async function expectWholeLedger({ purser }) {
  expect((await purser.store.snapshot((db) => auditLedger(db))).problems).toEqual([]);
}

/**
 * Stands between a terminal and its hub. For each batch, `meddle(transactionIds, pass)` may return a status to answer
 * with, or "lose" to drop the connection; `pass()` hands the batch to the hub.
 */
export async function hubProxy(hub, meddle = () => undefined) {
  const batches = [];
  const proxy = await server(async ({ method, path, headers, body }, response) => {
    const request = { method, headers: { authorization: headers.authorization ?? "" }, body: body || undefined };
    const pass = lazily(() => fetch(hub.url + path, request));
    const ids = path.endsWith("/sync") && JSON.parse(body).transactions.map((item) => item.statement.transactionId);
    if (ids) batches.push(ids);
    const conduct = ids ? await meddle(ids, pass) : undefined;
    if (conduct === "lose") return response.destroy();
    if (typeof conduct === "number") return response.writeHead(conduct).end();
    const answer = await pass();
    response.writeHead(answer.status, { "content-type": "application/json" }).end(await answer.text());
  });
  return { ...proxy, batches };
}
