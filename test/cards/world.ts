import { setMaxListeners } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { tendCards } from "../../src/cards/tend-cards.ts";
import { startWebhook } from "../../src/cards/webhook.ts";
import { connectStripe } from "../../src/protocols/stripe-client.ts";
import { startIssuingStandIn } from "../../src/sandbox/issuing/stand-in.ts";
import { answerApproval } from "../../src/spending/approvals/answer.ts";
import { auditLedger } from "../../src/spending/audit.ts";
import { agentHere } from "../support/agents.ts";
import { emptyHome } from "../support/homes.ts";

/** So that a slow machine decides nothing. */
const PATIENT_MS = 60_000;

/** An agent with the toolset, the real webhook, and the stand-in for Stripe with the official client as the merchant. */
export async function cardWorld(budget = { perDay: "100" }, { livemode, realTime } = {}) {
  const time = { now: Date.parse("2027-03-10T12:00:00Z") };
  const clock = realTime ? Date.now : () => time.now;
  const mishaps = [];
  const stripe = await startIssuingStandIn({
    clock,
    livemode,
    intercept: (request, serve) =>
      request.method === "POST" && mishaps.length > 0 ? mishaps.shift()(serve, request) : serve(),
  });
  onTestFinished(stripe.close);
  stripe.dashboard.timeoutMs = PATIENT_MS;

  const environment = emptyHome({ ...stripe.environment, PURSER_TOOLSETS: "cards" });
  mkdirSync(environment.PURSER_HOME, { mode: 0o700 });
  const configure = (config) =>
    writeFileSync(
      join(environment.PURSER_HOME, "config.json"),
      typeof config === "string" ? config : JSON.stringify(config),
    );
  configure({ cards: budget });

  const agent = await agentHere(environment, { clock });
  const { store } = agent.purser;
  const context = (name) => agent.purser.context(name).value;
  async function serve(decideWithinMs = PATIENT_MS) {
    const { value: webhook } = await startWebhook(context(), { decideWithinMs });
    onTestFinished(webhook.close);
    stripe.dashboard.webhookUrls = [webhook.url];
    return webhook.url;
  }
  const { key, url } = context().settings.issuing;
  const { signal } = new AbortController();
  setMaxListeners(0, signal);
  const client = await connectStripe({ key, url, http: context().http, signal });
  const merchant = client.testHelpers.issuing;
  const twin = ({ id }) => [...stripe.account.cards.values()].find(({ metadata }) => metadata.purser_card === id);
  const listed = ({ id }) => agent.call("list_cards", { cardId: id });

  return {
    ...{ time, clock, stripe, mishaps, environment, configure, agent, store, context, serve, client, merchant, twin },
    url: await serve(),
    card: async (args) => (await agent.call("create_card", args)).card,
    swipe: (card, amount, merchant_data) =>
      merchant.authorizations.create({ card: twin(card).id, amount, merchant_data }),
    view: async (card) => (await listed(card)).cards[0],
    /** Oldest first. */
    rows: async (card) =>
      (await listed(card)).payments.reverse().map((row) => `${row.amount} ${row.status}: ${row.reason ?? row.kind}`),
    answer: (id, yes = true) => store.write((tx) => answerApproval(tx, id, yes, clock())),
    tend: (options) => tendCards(context(), options),
    expectCleanAudit: async () => expect((await store.snapshot(auditLedger)).problems).toEqual([]),
  };
}

export const broken = () => Response.json({ error: { type: "api_error", message: "Broken." } }, { status: 500 });
